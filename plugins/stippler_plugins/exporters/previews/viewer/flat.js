// A flat line takes too long to stroke for one frame. So it is painted into bitmaps, a slice in
// each frame, and a view that moves only shifts those.

const SLICE = 3000;  // segments to a frame
const RUN = 60;  // segments to a path; the time for one path grows faster than its length
const CRISP = 1.6;  // pixels across the line, below which a bitmap is made finer than the screen
const LARGEST = 4096;  // pixels along a side of such a bitmap

const fitPage = (size, canvas) => 0.92 * Math.min(canvas.width / size[0], canvas.height / size[1]);

// The part of the page within `box` (left, bottom, right and top, in mm), at `scale` pixels a mm.
class Bitmap {
  constructor(scene, line, box, scale) {
    const sides = [box[2] - box[0], box[3] - box[1]];
    const finer = scale * scene.width < CRISP && 2 * scale * Math.max(...sides) <= LARGEST;
    Object.assign(this, {scene, line, box, asked: scale, scale: finer ? 2 * scale : scale, at: 0, layer: 0});
    this.sides = sides.map(side => Math.max(Math.ceil(side * this.scale), 1));
    this.dry = this.blank();
    this.dry.fillStyle = scene.background;
    this.dry.fillRect(0, 0, ...this.sides);
    // Inks darken each other, but none darkens itself. So each dries on a canvas of its own.
    this.wet = scene.layers.length > 1 ? this.blank() : this.dry;
    // A page may show another stock than the line was drawn for, on which ink acts as it did.
    this.mixing = rgb(scene.drawnOn ?? scene.background)[1] < 128 ? "screen" : "multiply";
  }

  blank() {
    const [width, height] = this.sides;
    const pen = Object.assign(document.createElement("canvas"), {width, height}).getContext("2d");
    return Object.assign(pen, {lineCap: "round", lineJoin: "round"});
  }

  shows(line, box, scale) {
    const covers = box.every((side, at) => at < 2 ? side >= this.box[at] : side <= this.box[at]);
    return line === this.line && scale === this.asked && covers;
  }

  dryInk() {
    if (this.wet === this.dry) return;
    this.dry.globalCompositeOperation = this.mixing;
    this.dry.drawImage(this.wet.canvas, 0, 0);
    this.wet.clearRect(0, 0, ...this.sides);
  }

  // Paints one more slice, but not beyond point `limit`.
  advance(limit) {
    const {points, opens, nibOf, nibs} = this.line, {scale, wet: pen} = this, [left, bottom, right, top] = this.box;
    let nib = null, run = 0, joined = false;
    for (let painted = 0; this.at < limit && painted < SLICE; this.at++) {
      const at = this.at, from = opens[at] ? at : at - 1, next = nibs[nibOf[at]], rim = next.width;
      const x0 = points[2 * from], y0 = points[2 * from + 1], x1 = points[2 * at], y1 = points[2 * at + 1];
      const isOutside = Math.max(x0, x1) < left - rim || Math.min(x0, x1) > right + rim
        || Math.max(y0, y1) < bottom - rim || Math.min(y0, y1) > top + rim;
      if (isOutside || (opens[at] && !opens[at + 1])) { joined = false; continue; }
      if (next !== nib || run === RUN) {
        if (nib) pen.stroke();
        if (next.layer !== this.layer) this.dryInk();
        [nib, run, joined, this.layer] = [next, 0, false, next.layer];
        Object.assign(pen, {strokeStyle: `rgb(${nib.colour})`, lineWidth: nib.width * scale});
        pen.beginPath();
        painted++;
      }
      if (!joined || opens[at]) pen.moveTo((x0 - left) * scale, (top - y0) * scale);
      pen.lineTo((x1 - left) * scale + opens[at] / 100, (top - y1) * scale);  // a dot needs a length
      joined = true;
      run++;
      painted++;
    }
    if (nib) pen.stroke();
    if (nib && this.at === this.line.count) this.dryInk();
  }

  paint(pen, scale, project) {
    const [x, y] = project([this.box[0], this.box[3]]), place = [x, y, ...this.sides.map(side => side * scale / this.scale)];
    pen.drawImage(this.dry.canvas, ...place);
    if (this.wet === this.dry || this.at === this.line.count) return;
    pen.globalCompositeOperation = this.mixing;
    pen.drawImage(this.wet.canvas, ...place);
    pen.globalCompositeOperation = "source-over";
  }
}

class FlatPainter {
  // `sharp` is of the view as it last rested, `whole` fills in round it, and `next` is unfinished.
  sharp = null;
  whole = null;
  next = null;

  fit(size, canvas) { return fitPage(size, canvas); }

  // Returns whether there is more to paint.
  paint(viewer, pen, scale, project, limit) {
    const {scene, line, canvas} = viewer, [width, height] = scene.size, [x, y] = project([0, height]);
    const box = [
      Math.max(-x / scale, 0), Math.max(height - (canvas.height - y) / scale, 0),
      Math.min((canvas.width - x) / scale, width), Math.min(height + y / scale, height),
    ];
    if (box[0] >= box[2] || box[1] >= box[3]) return false;
    const isBusy = this.work(viewer, box, scale, limit);
    pen.fillStyle = scene.background;
    pen.fillRect(x, y, width * scale, height * scale);
    const isCovered = this.sharp?.shows(this.sharp.line, box, scale);
    const under = !isCovered && this.whole !== this.sharp && this.whole?.at === limit && this.whole;
    if (under) under.paint(pen, scale, project);
    (this.sharp ?? this.next)?.paint(pen, scale, project);
    return isBusy;
  }

  work({scene, line, canvas, isMoving}, box, scale, limit) {
    const page = [0, 0, ...scene.size], holds = (bitmap, ...view) => bitmap?.shows(line, ...view) && bitmap.at <= limit;
    const finish = (...view) => {
      if (!holds(this.next, ...view)) this.next = new Bitmap(scene, line, ...view);
      this.next.advance(limit);
      const done = this.next.at === limit && this.next;
      if (done) this.next = null;
      return done;
    };
    if (isMoving && this.sharp?.line === line) return true;
    if (!holds(this.sharp, box, scale)) {
      this.sharp = finish(box, scale) || this.sharp;
      return true;
    }
    if (this.sharp.at < limit) {
      this.sharp.advance(limit);
      return this.sharp.at < limit || limit === line.count;
    }
    if (this.sharp.shows(line, page, scale)) this.whole = this.sharp;
    if (limit < line.count || (this.whole?.line === line && this.whole.at === limit)) return false;
    this.whole = finish(page, this.fit(scene.size, canvas)) || this.whole;
    return true;
  }
}
