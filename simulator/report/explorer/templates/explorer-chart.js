// The timeline in real time: each packet at its true time and length, and the queue's length beneath.

const TYPICAL_PACKET_PIXELS = 16;
const QUEUE_PIXELS = 44;

class TimeChart extends Timeline {
  constructor(canvas, run) {
    super(canvas, run, QUEUE_PIXELS + 14);
    this.right -= 6;
    // Packets stay wide enough to point at, so a long run is shown a page at a time. A page holds any one epoch.
    const longest = run.times.reduce((most, time, index) => Math.max(most, time - (run.times[index - 1] ?? time)), 0);
    const wanted = (run.typicalSeconds * (this.right - this.left)) / TYPICAL_PACKET_PIXELS;
    this.span = Math.min(Math.max(wanted, longest), run.times[run.length]);
    this.scale = (this.right - this.left) / this.span;
    this.from = 0;
  }

  x(time) {
    return this.left + (time - this.from) * this.scale;
  }

  extent({ startTime, seconds }) {
    return [this.x(startTime), Math.max(1, seconds * this.scale)];
  }

  indexAt(x) {
    return this.run.indexAt(this.from + (x - this.left) / this.scale);
  }

  /** Turn the page if this frame is not on it. */
  follow(index) {
    const { times, length } = this.run;
    const [start, end] = [times[index], times[index + 1]];
    if (start >= this.from && end <= this.from + this.span * (1 + 1e-9)) return;
    const margin = Math.min(this.span / 10, this.span - (end - start));
    this.from = clamp(start < this.from ? end + margin - this.span : start - margin, 0, times[length] - this.span);
  }

  drawPage(pen, current) {
    const { times } = this.run;
    const [first, last] = [this.left, this.right].map((x) => this.indexAt(x));
    this.labelLanes(pen);
    this.labelTime(pen);
    this.labelQueue(pen);
    pen.beginPath();
    pen.rect(this.left - 2, 0, this.right - this.left + 4, this.floor + 3);
    pen.clip();
    this.drawPackets(pen, first, last);
    this.drawQueue(pen, first, last);
    [pen.strokeStyle, pen.lineWidth] = [INK, 1];
    pen.strokeRect(this.x(times[current]), this.top - 2, (times[current + 1] - times[current]) * this.scale, this.floor - this.top + 4);
  }

  /** On one scale for the whole run, so that a queue that grows from page to page is seen to. */
  drawQueue(pen, first, last) {
    const { times, queue, longestQueue, colour } = this.run;
    const y = (index) => this.floor - (QUEUE_PIXELS * queue[index]) / longestQueue;
    pen.beginPath();
    pen.moveTo(this.x(times[first]), this.floor);
    pen.lineTo(this.x(times[first]), y(first));
    for (let index = first; index <= last; index++) {
      if (index < last && queue[index + 1] === queue[index]) continue;
      pen.lineTo(this.x(times[index + 1]), y(index));
      pen.lineTo(this.x(times[index + 1]), index < last ? y(index + 1) : this.floor);
    }
    [pen.fillStyle, pen.globalAlpha] = [colour, 0.45];
    pen.fill();
    pen.globalAlpha = 1;
  }

  labelQueue(pen) {
    for (const [text, share] of [[this.run.longestQueue.toLocaleString("en"), 1], ["Queue", 0.5], ["0", 0]]) {
      drawText(pen, text, [this.left - 8, this.floor - share * QUEUE_PIXELS], "right");
    }
    drawLine(pen, [this.left, this.floor - QUEUE_PIXELS], [this.right, this.floor - QUEUE_PIXELS], FAINT, 1);
    drawLine(pen, [this.left, this.floor], [this.right, this.floor], MUTED, 1);
  }

  labelTime(pen) {
    const step = roundStep(52 / this.scale);
    for (let count = Math.ceil(this.from / step); count * step <= this.from + this.span; count++) {
      const x = this.x(count * step);
      drawLine(pen, [x, this.floor], [x, this.floor + 4], MUTED, 1);
      drawText(pen, +(count * step).toPrecision(12), [x, this.floor + 12], "center");
    }
    this.labelAxis(pen, "Simulated time (s)");
  }
}
