// The channel timeline: a column for each epoch, and a lane for each MBS channel and, below them, each femtocache.

function timelineLooks(run) {
  const labels = ["1 file", "XOR of 2", "XOR of 3 or more"];
  return run.shades.map((fill, index) => ({ label: labels[index], shape: "square", fill }));
}

class Timeline {
  constructor(canvas, run) {
    this.canvas = canvas;
    this.run = run;
    const side = Math.max(canvas.clientWidth, 100);
    [this.left, this.right, this.top, this.bottom] = [62, side - 10, 8, side - 34];
    // Columns stay wide enough to point at, so a long run is shown a page at a time.
    this.columns = Math.min(run.frames.length, Math.max(1, Math.floor((this.right - this.left) / (run.frames[0].snr ? 70 : 11))));
    this.columnWidth = (this.right - this.left) / this.columns;
    const [mbs, sites] = [Math.max(run.mbsLanes, 1), run.sites.length];
    const mbsShare = sites ? clamp(mbs / (mbs + sites), 0.15, 0.85) : 1;
    this.divide = this.top + mbsShare * (this.bottom - this.top);
    this.mbsHeight = (this.divide - this.top) / mbs;
    this.siteHeight = (this.bottom - this.divide) / Math.max(sites, 1);
    this.first = 0;
  }

  /** The left, top, width and height of a packet in the frame with this index. */
  box(index, { sender, channel, seconds }) {
    const x = this.left + (index - this.first) * this.columnWidth;
    // With the radio on, a column is as wide as its epoch's longest packet.
    const width = seconds ? Math.max(2, ((this.columnWidth - 5) * seconds) / this.run.frames[index].longest) : this.columnWidth;
    return sender === FROM_MBS
      ? [x, this.divide - (channel + 1) * this.mbsHeight, width, this.mbsHeight]
      : [x, this.divide + sender * this.siteHeight, width, this.siteHeight];
  }

  /** The frame's index under a pixel, and the packet there, if any; null outside the lanes. */
  pick(x, y) {
    const index = this.first + Math.floor((x - this.left) / this.columnWidth);
    if (x < this.left || x >= this.right || index >= this.run.frames.length) return null;
    const miss = (packet) => {
      const [, top, , height] = this.box(index, packet);
      return Math.abs(y - top - height / 2) - height / 2;
    };
    const packet = least(this.run.frames[index].packets, miss);
    return { index, packet: packet && miss(packet) <= 2 ? packet : undefined };
  }

  draw(current, chosen) {
    const pen = freshPen(this.canvas);
    const { frames, shades, inks } = this.run;
    if (current < this.first || current >= this.first + this.columns) {
      this.first = Math.min(current - (current % this.columns), frames.length - this.columns);
    }
    const column = (index) => this.left + (index - this.first) * this.columnWidth;
    const every = roundStep(Math.max(1, 44 / this.columnWidth));
    for (let index = this.first; index < this.first + this.columns; index++) {
      for (const packet of frames[index].packets) {
        const [x, y, width, height] = this.box(index, packet);
        const kind = Math.min(packet.files.length, shades.length) - 1;
        pen.fillStyle = shades[kind];
        if (height > 3) pen.fillRect(x + 0.5, y + 0.5, width - 1, height - 1);
        else pen.fillRect(x + 0.5, Math.floor(y), width - 1, Math.ceil(height));
        if (width > 65 && height > 15) {
          pen.textAlign = "center";
          pen.fillStyle = inks[kind];
          pen.fillText(brief(xorOf(this.run, packet.files), Math.floor(width / 7)), x + width / 2, y + height / 2);
        }
      }
      if (index % every === 0) {
        const { epoch, longest } = frames[index];
        drawText(pen, longest ? `${epoch} (${+longest.toPrecision(3)} s)` : epoch, [column(index + 0.5), this.bottom + 11], "center");
      }
    }
    drawText(pen, frames[0].snr ? "Epoch (its longest packet fills the column)" : "Epoch", [(this.left + this.right) / 2, this.bottom + 27], "center");
    this.labelLanes(pen);
    drawLine(pen, [this.left - 6, this.divide], [this.right, this.divide], INK, 1);
    pen.strokeStyle = MUTED;
    pen.strokeRect(column(current), this.top - 2, this.columnWidth, this.bottom - this.top + 4);
    if (chosen) {
      const [x, y, width, height] = this.box(current, chosen);
      for (const [colour, weight] of [["white", 5], [INK, 2]]) {
        [pen.strokeStyle, pen.lineWidth] = [colour, weight];
        pen.strokeRect(x - 1, y - 1, width + 2, height + 2);
      }
    }
  }

  labelLanes(pen) {
    const label = (text, y) => drawText(pen, text, [this.left - 8, y], "right");
    const [mbsStep, siteStep] = [this.mbsHeight, this.siteHeight].map((height) => roundStep(Math.max(1, 14 / height)));
    for (let lane = 0; lane < this.run.mbsLanes; lane += mbsStep) {
      label(`MBS ${lane}`, this.divide - (lane + 0.5) * this.mbsHeight);
    }
    for (let site = siteStep - 1; site < this.run.sites.length; site += siteStep) {
      label(brief(this.run.femtocaches[site], 8), this.divide + (site + 0.5) * this.siteHeight);
    }
  }
}
