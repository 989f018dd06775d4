// The timeline: a band of lanes for each kind of sender. In lock-step it has a column for each epoch.

const LEAST_BAND = { lockstep: 0.15, realTime: 0.25 };

function timelineLooks(run) {
  const labels = [run.inPieces ? "1 piece" : "1 file", "XOR of 2", "XOR of 3 or more"];
  const helpers = run.helpers.length ? [{ label: "helpers' lanes", shape: "square", fill: FAINT }] : [];
  return [...run.shades.map((fill, index) => ({ label: labels[index], shape: "square", fill })), ...helpers];
}

/** The lanes. A subclass adds the other axis: `extent`, `indexAt`, `follow` and `drawPage`. */
class Timeline {
  /** `below` is the pixels to leave free between the lanes and the axis. */
  constructor(canvas, run, below) {
    this.canvas = canvas;
    this.run = run;
    const side = Math.max(canvas.clientWidth, 100 + below);
    [this.left, this.right, this.top, this.floor, this.bottom] = [62, side - 10, 8, side - 34, side - 34 - below];

    const bands = run.kinds.map((kind) => ({ kind, names: SENDERS[kind].lanes(run) })).filter(({ names }) => names.length);
    const lanesOf = (some) => some.reduce((sum, { names }) => sum + names.length, 0);
    const least = LEAST_BAND[run.realTime ? "realTime" : "lockstep"];
    const large = bands.filter(({ names }) => names.length >= least * lanesOf(bands));
    const rest = (1 - least * (bands.length - large.length)) / lanesOf(large);
    let top = this.top;
    this.bands = {};
    for (const band of bands) {
      const height = (large.includes(band) ? rest * band.names.length : least) * (this.bottom - this.top);
      this.bands[band.kind] = { ...band, top, bottom: (top += height), laneHeight: height / band.names.length };
    }
  }

  /** The MBS's channels count upwards, and other senders downwards. */
  laneTop(kind, lane) {
    const { top, bottom, laneHeight } = this.bands[kind];
    return kind === MBS ? bottom - (lane + 1) * laneHeight : top + lane * laneHeight;
  }

  /** A packet's left, top, width and height. */
  box(packet) {
    const [{ kind }, [left, width]] = [packet.sender, this.extent(packet)];
    return [left, this.laneTop(kind, SENDERS[kind].lane(this.run, packet)), width, this.bands[kind].laneHeight];
  }

  /** The frame's index under a pixel, and the packet there, if any; null outside the chart. */
  pick(x, y) {
    if (x < this.left || x >= this.right) return null;
    const index = this.indexAt(x);
    const miss = (packet) => {
      const [, top, , height] = this.box(packet);
      return Math.abs(y - top - height / 2) - height / 2;
    };
    const packet = least(this.run.frame(index).packets, miss);
    return { index, packet: packet && miss(packet) <= 2 ? packet : undefined };
  }

  draw(current, chosen) {
    const pen = freshPen(this.canvas);
    if (CLIENT in this.bands) {
      const { top, bottom } = this.bands[CLIENT];
      pen.fillStyle = `${FAINT}59`;
      pen.fillRect(this.left, top, this.right - this.left, bottom - top);
    }
    this.drawPage(pen, current);
    if (chosen) {
      const [x, y, width, height] = this.box(chosen);
      for (const [colour, weight] of [["white", 5], [INK, 2]]) {
        [pen.strokeStyle, pen.lineWidth] = [colour, weight];
        pen.strokeRect(x - 1, y - 1, width + 2, height + 2);
      }
    }
  }

  /** Those on the air in the frames `first` to `last`. Where a white gap would read as idle time, a dark edge parts them. */
  drawPackets(pen, first, last) {
    const { shades, inks, packets, realTime } = this.run;
    for (const packet of packets.filter((each) => each.first <= last && each.last >= first)) {
      const [x, y, width, height] = this.box(packet);
      const kind = Math.min(packet.files.length, shades.length) - 1;
      const [top, thickness] = height > 3 ? [y + 0.5, height - 1] : [Math.floor(y), Math.ceil(height)];
      const gap = realTime ? 0 : 0.5;
      pen.fillStyle = shades[kind];
      pen.fillRect(x + gap, top, width - 2 * gap, thickness);
      pen.fillStyle = INK;
      if (realTime && width > 4) pen.fillRect(x, top, 0.6, thickness);
      const [left, right] = [Math.max(x, this.left), Math.min(x + width, this.right)];
      if (right - left > 65 && height > 15) {
        pen.textAlign = "center";
        pen.fillStyle = inks[kind];
        pen.fillText(brief(xorOf(this.run, packet.files), Math.floor((right - left) / 7)), (left + right) / 2, y + height / 2);
      }
    }
  }

  labelLanes(pen) {
    for (const { kind, names, bottom, laneHeight } of Object.values(this.bands)) {
      const step = roundStep(Math.max(1, 14 / laneHeight));
      for (let lane = kind === MBS ? 0 : step - 1; lane < names.length; lane += step) {
        drawText(pen, brief(names[lane], 8), [this.left - 8, this.laneTop(kind, lane) + laneHeight / 2], "right");
      }
      if (kind === MBS || bottom < this.bottom - 1) drawLine(pen, [this.left - 6, bottom], [this.right, bottom], INK, 1);
    }
  }

  labelAxis(pen, title) {
    drawText(pen, title, [(this.left + this.right) / 2, this.floor + 27], "center");
  }
}

class EpochColumns extends Timeline {
  constructor(canvas, run) {
    super(canvas, run, 0);
    // Columns stay wide enough to point at, so a long run is shown a page at a time.
    this.columns = clamp(Math.floor((this.right - this.left) / (run.hasRadio ? 70 : 11)), 1, run.length);
    this.columnWidth = (this.right - this.left) / this.columns;
    this.first = 0;
    this.longest = new Float64Array(run.length);
    for (const { first, seconds } of run.hasRadio ? run.packets : []) this.longest[first] = Math.max(this.longest[first], seconds);
  }

  column(index) {
    return this.left + (index - this.first) * this.columnWidth;
  }

  /** With the radio on, a column is as wide as its epoch's longest packet. */
  extent({ first, seconds }) {
    return [this.column(first), this.run.hasRadio ? Math.max(2, ((this.columnWidth - 5) * seconds) / this.longest[first]) : this.columnWidth];
  }

  indexAt(x) {
    return this.first + Math.floor((x - this.left) / this.columnWidth);
  }

  /** Turn the page if this frame is not on it. */
  follow(index) {
    if (index >= this.first && index < this.first + this.columns) return;
    this.first = Math.min(index - (index % this.columns), this.run.length - this.columns);
  }

  drawPage(pen, current) {
    const every = roundStep(Math.max(1, 44 / this.columnWidth));
    this.drawPackets(pen, this.first, this.first + this.columns - 1);
    for (let index = Math.ceil(this.first / every) * every; index < this.first + this.columns; index += every) {
      const [epoch, longest] = [index * this.run.stride, this.longest[index]];
      drawText(pen, longest ? `${epoch} (${+longest.toPrecision(3)} s)` : epoch, [this.column(index + 0.5), this.floor + 11], "center");
    }
    this.labelAxis(pen, this.run.hasRadio ? "Epoch (its longest packet fills the column)" : "Epoch");
    this.labelLanes(pen);
    [pen.strokeStyle, pen.lineWidth] = [MUTED, 1];
    pen.strokeRect(this.column(current), this.top - 2, this.columnWidth, this.floor - this.top + 4);
  }
}
