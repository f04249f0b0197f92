// Efficiency against ratio. The ratio's size is on a log scale, with reversing designs mirrored.

const LINK_COLOURS = ["#9b4bb5", "#7fa9c9", "#b08900", "#d1407e", "#22272e", "#d9590f", "#0a8a62"];
const MARGIN = { left: 52, right: 18, top: 14, bottom: 40, between: 44 };

const linkColour = (links) => LINK_COLOURS[links % LINK_COLOURS.length];

function extent(values, least) {
  const low = values.reduce((a, b) => Math.min(a, b));
  const high = values.reduce((a, b) => Math.max(a, b));
  const pad = Math.max(0.03 * (high - low), least);
  return [low - pad, high + pad];
}

function linearTicks(low, high, most) {
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (factor * power) <= most + 1e-9);
  const ticks = [];
  for (let at = Math.ceil(low / step); at * step <= high; at++) ticks.push(at * step);
  return ticks;
}

function logTicks(low, high, most) {
  if (high - low < 0.8) return linearTicks(10 ** low, 10 ** high, most).filter((tick) => tick > 0);
  const factors = 3 * (high - low) <= most ? [1, 2, 5] : [1];
  const ticks = [];
  const step = Math.ceil((high - low) / (most + 1));
  for (let power = step * Math.floor(low / step); power <= high; power += step) {
    ticks.push(...factors.map((factor) => factor * 10 ** power));
  }
  return ticks.filter((tick) => tick >= 10 ** low && tick <= 10 ** high);
}

// Draws the designs, and returns where each one is.
function drawPlot(canvas, designs, chosen) {
  const { clientWidth: width, clientHeight: height } = canvas;
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { font: "12px system-ui, sans-serif", textBaseline: "middle" });
  const shown = designs.filter((design) => design.ratio && design.efficiency !== null);
  if (!shown.length) return [];

  const write = (text, x, y, textAlign) => {
    Object.assign(pen, { fillStyle: "#57606a", textAlign }).fillText(text, x, y);
  };
  const rule = (...box) => Object.assign(pen, { fillStyle: "#e6e9ed" }).fillRect(...box);
  const short = (value) => String(Number(value.toPrecision(8))).replace("-", "−");
  const floor = height - MARGIN.bottom;
  const [worst, best] = extent(shown.map((design) => 100 * design.efficiency), 0.2);
  const y = (percent) => floor - ((percent - worst) / (best - worst)) * (floor - MARGIN.top);
  for (const tick of linearTicks(worst, best, 6)) {
    rule(MARGIN.left, y(tick), width - MARGIN.left - MARGIN.right, 1);
    write(short(tick), MARGIN.left - 6, y(tick), "right");
  }
  write("ratio", (MARGIN.left + width) / 2, height - 8, "center");
  pen.save();
  pen.rotate(-Math.PI / 2);
  write("efficiency, %", -floor / 2, 8, "center");
  pen.restore();

  const signs = [-1, 1].filter((sign) => shown.some((design) => sign * design.ratio > 0));
  const room = (width - MARGIN.left - MARGIN.right + MARGIN.between) / signs.length;
  const [low, high] = extent(shown.map((design) => Math.log10(Math.abs(design.ratio))), 1e-4);
  const x = (ratio) => {
    const share = (Math.log10(Math.abs(ratio)) - low) / (high - low);
    const start = MARGIN.left + room * signs.indexOf(Math.sign(ratio));
    return start + (ratio < 0 ? 1 - share : share) * (room - MARGIN.between);
  };
  for (const sign of signs) {
    for (const tick of logTicks(low, high, Math.max(2, Math.floor(room / 70)))) {
      rule(x(sign * tick), MARGIN.top, 1, floor - MARGIN.top);
      write(short(sign * tick), x(sign * tick), floor + 12, "center");
    }
  }

  // Designs with few links go on top: they are the rare and interesting ones.
  shown.sort((a, b) => b.links - a.links);
  const points = shown.map((design) => ({ design, x: x(design.ratio), y: y(100 * design.efficiency) }));
  const dot = (point, radius) => {
    pen.beginPath();
    pen.arc(point.x, point.y, radius, 0, 2 * Math.PI);
  };
  pen.globalAlpha = 0.75;
  for (const point of points) {
    dot(point, points.length > 1500 ? 1.6 : 3.2);
    Object.assign(pen, { fillStyle: linkColour(point.design.links) }).fill();
  }
  for (const point of points.filter(({ design }) => design === chosen)) {
    dot(point, 7);
    Object.assign(pen, { globalAlpha: 1, lineWidth: 2, strokeStyle: "#22272e" }).stroke();
  }
  return points;
}

function nearestDesign(points, x, y) {
  let [found, reach] = [null, 12];
  for (const point of points) {
    const distance = Math.hypot(point.x - x, point.y - y);
    if (distance <= reach) [found, reach] = [point.design, distance];
  }
  return found;
}
