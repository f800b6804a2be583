"use strict";
// A scene's layers as flat arrays, which can be painted without making an object for each point.

const WIDTH_STEP = 1.03;  // between two nibs of a line that swells
const TINT_STEP = 8;  // of 255, between two nibs of a line whose colour varies

const rgb = colour => [1, 3, 5].map(at => parseInt(colour.slice(at, at + 2), 16));

// From base 64, unless it is an array already.
function decoded(text, Type) {
  if (text instanceof Type) return text;
  const letters = atob(text), bytes = new Uint8Array(letters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = letters.charCodeAt(at);
  return new Type(bytes.buffer);
}

// Segment n ends at point n. It starts at the point before, unless `opens[n]` is set.
// Segments that share a nib, which is a colour and a width, are painted together.
class Line {
  constructor(scene) {
    const counts = scene.layers.flatMap(layer => layer.counts);
    this.dimension = scene.size.length;
    this.count = counts.reduce((sum, count) => sum + count, 0);
    this.points = new Float32Array(this.count * this.dimension);
    this.opens = new Uint8Array(this.count + 1);
    this.nibOf = new Uint32Array(this.count);
    this.nibs = [];
    this.hasLength = this.count > counts.length;  // or else it is all dots
    let first = 0;
    for (const count of [0, ...counts]) this.opens[first += count] = 1;
    first = 0;
    scene.layers.forEach((layer, place) => { first += this.addLayer(layer, place, first, scene.width); });
    this.along = this.distances(scene.width);
    this.radius = this.dimension === 3 ? this.reachFrom(scene.size.map(side => side / 2)) + scene.width : 0;
  }

  reachFrom([x, y, z]) {
    let most = 0;
    for (let at = 0, {points} = this; at < points.length; at += 3) {
      most = Math.max(most, Math.hypot(points[at] - x, points[at + 1] - y, points[at + 2] - z));
    }
    return most;
  }

  addLayer(layer, place, first, width) {
    const points = decoded(layer.points, Float32Array), count = points.length / this.dimension;
    const widths = layer.widths && decoded(layer.widths, Float32Array);
    const tints = layer.tints && decoded(layer.tints, Uint8Array), known = new Map();
    this.points.set(points, first * this.dimension);
    for (let at = 0; at < count; at++) {
      const mean = widths ? (widths[Math.max(at - 1, 0)] + widths[at]) / 2 : width;
      const size = Math.round(Math.log(mean / width) / Math.log(WIDTH_STEP));
      let key = size;
      for (let channel = 0; tints && channel < 3; channel++) {
        key = 256 * key + Math.round(tints[3 * at + channel] / TINT_STEP);
      }
      if (!known.has(key)) {
        const colour = tints ? [...tints.subarray(3 * at, 3 * at + 3)] : rgb(layer.colour);
        known.set(key, this.nibs.push({colour, layer: place, width: width * WIDTH_STEP ** size}) - 1);
      }
      this.nibOf[first + at] = known.get(key);
    }
    return count;
  }

  // A dot counts as one width, so that a stipple plays too.
  distances(width) {
    const {points, dimension, opens} = this, along = new Float64Array(this.count);
    for (let at = 0, total = 0; at < this.count; at++) {
      let squared = 0;
      for (let place = at * dimension; !opens[at] && place < (at + 1) * dimension; place++) {
        squared += (points[place] - points[place - dimension]) ** 2;
      }
      along[at] = total += opens[at] ? width : Math.sqrt(squared);
    }
    return along;
  }

  // How many points the tool has passed at this share of the way.
  passed(share) {
    const length = share * this.along[this.count - 1];
    let low = 0, high = this.count;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.along[middle] <= length) low = middle + 1; else high = middle;
    }
    return low;
  }

  point(at) {
    return this.points.subarray(at * this.dimension, (at + 1) * this.dimension);
  }
}
