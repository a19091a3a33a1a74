// The SVG path of an arrow between two cells' boxes, bowed so that it clears their numbers.
function arrowPath(boxes, origin) {
  const side = Math.sign(boxes[1].left - boxes[0].left);
  const down = Math.sign(boxes[1].top - boxes[0].top);
  const [from, to] = boxes.map((box, at) => [
    box.left - origin.left + box.width * (0.5 + 0.26 * (side ? side * (at ? -1 : 1) : down)),
    box.top - origin.top + box.height / 2,
  ]);
  const bow = side ? [0, -10] : [18 * down, 0];
  const bend = [0, 1].map((axis) => (from[axis] + to[axis]) / 2 + bow[axis]);
  const heading = Math.atan2(to[1] - bend[1], to[0] - bend[0]);
  const barb = (turn) => [to[0] - 8 * Math.cos(heading + turn), to[1] - 8 * Math.sin(heading + turn)];
  return `M${from}Q${bend} ${to}M${barb(0.5)}L${to}L${barb(-0.5)}`;
}
