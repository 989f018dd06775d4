// The timeline: a band of lanes for each kind of sender, over a strip with the queue or the side information.

const TYPICAL_PACKET_PIXELS = 16;
const STRIP_PIXELS = 44;

function timelineLooks(run) {
  const labels = [run.inPieces ? "1 piece" : "1 file", "XOR of 2", "XOR of 3 or more"];
  const helpers = run.helpers.length ? [{ label: "helpers' lanes", shape: "square", fill: FAINT }] : [];
  return [...run.shades.map((fill, index) => ({ label: labels[index], shape: "square", fill })), ...helpers, HEARD];
}

/** Its axis counts seconds in real time, and otherwise frames. A long run is shown a page at a time: `span`, from `from`. */
class Timeline {
  constructor(canvas, run) {
    const side = Math.max(canvas.clientWidth, 160);
    Object.assign(this, { canvas, run, from: 0 });
    Object.assign(this, { left: 62, right: side - 16, top: 8, floor: side - 34, bottom: side - 48 - STRIP_PIXELS });
    this.starts = run.realTime ? run.times : run.times.map((_, index) => index);
    // Packets stay wide enough to point at, and a page holds any one epoch.
    const width = this.right - this.left;
    const wanted = run.realTime ? (run.typicalSeconds * width) / TYPICAL_PACKET_PIXELS : Math.floor(width / (run.hasRadio ? 70 : 11));
    const fitting = this.starts.reduce((most, start, index) => Math.max(most, start - (this.starts[index - 1] ?? 0)), wanted);
    this.span = Math.min(fitting, this.starts.at(-1));
    this.scale = width / this.span;
    this.longest = new Map();
    for (const { first, seconds } of run.hasRadio ? run.packets : []) this.longest.set(first, Math.max(this.longest.get(first) ?? 0, seconds));

    const bands = run.kinds.map((kind) => ({ kind, names: SENDERS[kind].lanes(run) })).filter(({ names }) => names.length);
    const lanesOf = (some) => some.reduce((sum, { names }) => sum + names.length, 0);
    const least = run.realTime ? 0.25 : 0.15; // of the height, so that a few channels do not vanish beside many senders
    const large = bands.filter(({ names }) => names.length >= least * lanesOf(bands));
    const rest = (1 - least * (bands.length - large.length)) / lanesOf(large);
    let top = this.top;
    this.bands = {};
    for (const band of bands) {
      const height = (large.includes(band) ? rest * band.names.length : least) * (this.bottom - this.top);
      this.bands[band.kind] = { ...band, top, bottom: (top += height), laneHeight: height / band.names.length };
    }
  }

  x(place) {
    return this.left + (place - this.from) * this.scale;
  }

  /** The MBS's channels count upwards, and other senders downwards. */
  laneTop(kind, lane) {
    const { top, bottom, laneHeight } = this.bands[kind];
    return kind === MBS ? bottom - (lane + 1) * laneHeight : top + lane * laneHeight;
  }

  /** A packet's left, top, width and height. In lock-step with the radio on, an epoch's longest packet fills its column. */
  box(packet) {
    const { realTime, hasRadio, stride } = this.run;
    const { kind, first, seconds } = packet;
    const width = realTime ? seconds * this.scale : hasRadio ? ((this.scale - 5) * seconds) / (this.longest.get(first) || 1) : this.scale;
    const top = this.laneTop(kind, SENDERS[kind].lane(this.run, packet));
    return [this.x(realTime ? packet.start_time : first / stride), top, Math.max(width, realTime ? 1 : 2), this.bands[kind].laneHeight];
  }

  indexAt(x) {
    return Math.min(lastUpTo(this.starts, this.from + (x - this.left) / this.scale, Number), this.run.length - 1);
  }

  /** The frame's index under a pixel, and the packet there, if any; null outside the chart. */
  pick(x, y) {
    if (x < this.left || x >= this.right) return null;
    const index = this.indexAt(x);
    const miss = (packet) => {
      const [, top, , height] = this.box(packet);
      return Math.abs(y - top - height / 2) - height / 2;
    };
    return { index, packet: least(this.run.frame(index).packets.filter((packet) => miss(packet) <= 2), miss) };
  }

  /** Turn the page if this frame is not on it. */
  follow(index) {
    const [start, end] = this.starts.slice(index, index + 2);
    if (start >= this.from && end <= this.from + this.span * (1 + 1e-9)) return;
    const margin = this.run.realTime ? Math.min(this.span / 10, this.span - (end - start)) : Math.floor(this.span / 10);
    this.from = clamp(start < this.from ? end + margin - this.span : start - margin, 0, this.starts.at(-1) - this.span);
  }

  draw({ index, packet, client }) {
    const pen = freshPen(this.canvas);
    this.drawLanes(pen);
    this.drawAxis(pen);
    this.drawStrip(pen);
    pen.beginPath();
    pen.rect(this.left - 2, 0, this.right - this.left + 4, this.floor + 3);
    pen.clip();
    this.drawPackets(pen, client);
    const [start, end] = [this.x(this.starts[index]), this.x(this.starts[index + 1])];
    [pen.strokeStyle, pen.lineWidth] = [INK, 1];
    pen.strokeRect(start, this.top - 2, end - start, this.floor - this.top + 4);
    if (!packet) return;
    const [x, y, width, height] = this.box(packet);
    for (const [colour, weight] of [["white", 5], [INK, 2]]) {
      [pen.strokeStyle, pen.lineWidth] = [colour, weight];
      pen.strokeRect(x - 1, y - 1, width + 2, height + 2);
    }
  }

  /** Where a white gap would read as idle time, a dark edge parts the packets. Those that the client hears get a dot. */
  drawPackets(pen, client) {
    const { shades, inks, packets, realTime, stride } = this.run;
    const [first, last] = [this.left, this.right - 1e-6].map((x) => this.indexAt(x) * stride);
    const shown = packets.filter((each) => each.first <= last && each.last >= first);
    for (const packet of shown) {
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
        [pen.textAlign, pen.fillStyle] = ["center", inks[kind]];
        pen.fillText(brief(xorOf(this.run, packet.files), Math.floor((right - left) / 7)), (left + right) / 2, y + height / 2);
      }
    }
    for (const [x, y, width, height] of shown.filter((packet) => hears(packet, client)).map((packet) => this.box(packet))) {
      drawMarker(pen, [x + Math.min(width / 2, 6), y + height / 2], 3, HEARD);
    }
  }

  /** On one scale for the whole run, so that what grows from page to page is seen to. */
  drawStrip(pen) {
    const { rows, realTime, length } = this.run;
    const [column, name, write] = realTime ? ["queue", "Queue", inFigures] : ["side_info", "Side info", inPercent];
    const most = roundStep(rows.reduce((most, row) => Math.max(most, row[column] ?? 0), 0) || 1);
    const x = (index) => clamp(this.x(this.starts[index]), this.left, this.right);
    pen.beginPath();
    pen.moveTo(this.right, this.floor);
    pen.lineTo(this.left, this.floor);
    rows.forEach((row, place) => {
      const [start, end] = [x(row.index), x(rows[place + 1]?.index ?? length)];
      if (start < end) [start, end].forEach((edge) => pen.lineTo(edge, this.floor - (STRIP_PIXELS * (row[column] ?? 0)) / most));
    });
    pen.fillStyle = `${MUTED}59`;
    pen.fill();
    [write(0), name, write(most)].forEach((text, place) => drawText(pen, text, [this.left - 8, this.floor - (place * STRIP_PIXELS) / 2], "right"));
    drawLine(pen, [this.left, this.floor - STRIP_PIXELS], [this.right, this.floor - STRIP_PIXELS], FAINT, 1);
    drawLine(pen, [this.left, this.floor], [this.right, this.floor], MUTED, 1);
  }

  drawLanes(pen) {
    for (const { kind, names, top, bottom, laneHeight } of Object.values(this.bands)) {
      pen.fillStyle = `${FAINT}59`;
      if (kind === CLIENT) pen.fillRect(this.left, top, this.right - this.left, bottom - top);
      const step = roundStep(Math.max(1, 14 / laneHeight));
      for (let lane = kind === MBS ? 0 : step - 1; lane < names.length; lane += step) {
        drawText(pen, brief(names[lane], 8), [this.left - 8, this.laneTop(kind, lane) + laneHeight / 2], "right");
      }
      if (kind === MBS || bottom < this.bottom - 1) drawLine(pen, [this.left - 6, bottom], [this.right, bottom], INK, 1);
    }
  }

  drawAxis(pen) {
    const { realTime, hasRadio, stride } = this.run;
    const [step, middle] = [roundStep(Math.max(52 / this.scale, realTime ? 0 : 1)), realTime ? 0 : 0.5];
    for (let count = Math.ceil(this.from / step); count * step + middle <= this.from + this.span; count++) {
      const [x, value] = [this.x(count * step + middle), +(count * step * stride).toPrecision(12)];
      const longest = !realTime && this.longest.get(value);
      drawLine(pen, [x, this.floor], [x, this.floor + 4], MUTED, 1);
      drawText(pen, longest ? `${value} (${+longest.toPrecision(3)} s)` : value, [x, this.floor + 12], "center");
    }
    const title = realTime ? "Simulated time (s)" : hasRadio ? "Epoch (its longest packet fills the column)" : "Epoch";
    drawText(pen, title, [(this.left + this.right) / 2, this.floor + 27], "center");
  }
}
