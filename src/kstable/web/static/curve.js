// The trade-off as a picture. A click on a point chooses it; the table beside it does the same by keyboard.

const [HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [280, 56, 24, 26, 44];
const MOST_STRETCH = 4; // An allocation further off than this many spans of the curve stands at the edge.

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) name === "onclick" ? made.addEventListener("click", value) : made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function scale(inner, outer, finest, from, to) {
  const [least, most] = [Math.min(...inner), Math.max(...inner)];
  const reach = most > least ? MOST_STRETCH * (most - least) : Infinity;
  const values = [...inner, ...outer.filter((value) => value >= least - reach && value <= most + reach)];
  const margin = Math.max((Math.max(...values) - Math.min(...values)) * 0.1, finest);
  const [low, high] = [Math.min(...values) - margin, Math.max(...values) + margin];
  const step = [0, 1, 2, 3, 4, 5, 6, 7].flatMap((power) => [1, 2, 5].map((times) => finest * times * 10 ** power)).find((size) => size * 5 >= high - low);
  const ticks = Array.from({ length: Math.floor(high / step) - Math.ceil(low / step) + 1 }, (_, n) => Number(((Math.ceil(low / step) + n) * step).toFixed(4)));
  return { ticks: ticks.filter((tick) => tick >= 0), holds: (value) => value >= low && value <= high, at: (value) => from + (to - from) * Math.min(Math.max((value - low) / (high - low), 0), 1) };
}

/** `others` are marked beside the points, each with a `label`. */
export function curvePicture(width, points, others, chosen, choose) {
  const of = (key) => [points.map((row) => row[key]), others.map((row) => row[key])];
  const [across, down] = [scale(...of("mean_rank"), 0.001, LEFT, width - RIGHT), scale(...of("improvers"), 1, HEIGHT - BOTTOM, TOP)];
  const at = (row) => [across.at(row.mean_rank), down.at(row.improvers)];
  const text = (x, y, anchor, words, more = {}) => shape("text", { x, y, "text-anchor": anchor, ...more }, words);
  const point = (row, number) =>
    shape("g", { class: row.key === chosen ? "point chosen" : "point", onclick: () => choose(row.key) }, shape("circle", { cx: at(row)[0], cy: at(row)[1], r: 12 }), text(at(row)[0], at(row)[1] + 4, "middle", number + 1));
  const other = (row, number) => {
    const [x, y] = at(row);
    const words = across.holds(row.mean_rank) && down.holds(row.improvers) ? row.label : `${row.label}, off the chart`;
    const isRight = x > width / 2;
    return shape("g", { class: "other" }, shape("path", { d: `M${x} ${y - 7}l7 7-7 7-7-7z` }), text(x + (isRight ? -14 : 14), y + (number ? 16 : -10), isRight ? "end" : "start", words));
  };
  return shape(
    "svg",
    { viewBox: `0 0 ${width} ${HEIGHT}`, role: "img", "aria-label": "The trade-off. The table below holds its figures." },
    ...across.ticks.flatMap((tick) => [shape("path", { class: "grid", d: `M${across.at(tick)} ${TOP}V${HEIGHT - BOTTOM}` }), text(across.at(tick), HEIGHT - BOTTOM + 16, "middle", tick)]),
    ...down.ticks.flatMap((tick) => [shape("path", { class: "grid", d: `M${LEFT} ${down.at(tick)}H${width - RIGHT}` }), text(LEFT - 8, down.at(tick) + 4, "end", tick.toLocaleString("en"))]),
    text((LEFT + width - RIGHT) / 2, HEIGHT - 6, "middle", "Average choice: further left is better"),
    text(0, 12, "start", "Could all do better: lower is better"),
    shape("polyline", { points: points.map((row) => at(row).join(",")).join(" ") }),
    ...points.map(point),
    ...others.map(other),
  );
}
