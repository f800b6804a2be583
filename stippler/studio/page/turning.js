// The picture is cropped, then turned, then mirrored. Places are shares of its width and height.

export const turnOf = values => ({quarters: (values["--rotate"] ?? 0) / 90, mirror: values["--mirror"] === true});

export function turned([x, y], {quarters, mirror}) {
  for (let done = 0; done < quarters; done++) [x, y] = [1 - y, x];
  return [mirror ? 1 - x : x, y];
}

// A mirrored turn undoes itself.
export const unturned = (place, turn) => turned(place, turn.mirror ? turn : {quarters: (4 - turn.quarters) % 4});

// A box is its left, top, right and bottom edges.
export const boxRound = ([x0, y0], [x1, y1]) => [Math.min(x0, x1), Math.min(y0, y1), Math.max(x0, x1), Math.max(y0, y1)];
export const movedBox = (box, move, turn) => boxRound(move(box.slice(0, 2), turn), move(box.slice(2), turn));
