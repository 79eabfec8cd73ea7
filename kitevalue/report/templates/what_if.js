// The inputs and sentences of the what-if control.

const part = (name) => document.getElementById(`what-if-${name}`);
const curves = JSON.parse(part("curves").textContent);
const KEYS = ["capex", "fom", "vom", "rate"];
const chosen = () => curves[part("design").selectedIndex];

const format = (value, options) => value.toLocaleString("en", options).replace(/^-(?=[0.]+$)/, "");
const tenths = (value) => format(value, { minimumFractionDigits: 1, maximumFractionDigits: 1 });
const readable = (value) =>
  format(value, Math.abs(value) < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });
const megawatts = (mw) => `${readable(mw)} MW`;
// Two digits are enough for an interpolation, unless they would leave its range.
function roughly({ mw, least, most }) {
  const rounded = Number(mw.toPrecision(2));
  return megawatts(least <= rounded && rounded <= most ? rounded : mw);
}

// For each way to read the capacity off the curve: its status, its figure, and what that rests on.
const READINGS = {
  solved: ({ mw }) => ["Solved", megawatts(mw), "This point was solved."],
  tie: ({ least, most }) => [
    "Solved", `${readable(least)} to ${megawatts(most)}`, "At this cost, any of these capacities gives the system the same total cost.",
  ],
  level: ({ mw }) => ["Solved", megawatts(mw), "The solves at a higher and at a lower cost both have this capacity."],
  none: () => ["Solved", megawatts(0), "Even the first megawatt costs more than it is worth."],
  full: ({ mw }) => ["Solved", megawatts(mw), "That is the most that may be built."],
  between: (found) => [
    "Interpolated", `about ${roughly(found)}`, `It lies between the solved ${megawatts(found.least)} and ${megawatts(found.most)}.`,
  ],
  beyond: ({ mw }) => [
    "Beyond the solved curve", `at least ${megawatts(mw)}`, "No larger capacity was solved. To see how much more is built, run the study with one.",
  ],
  below: ({ mw }) => [
    "Beyond the solved curve", `at most ${megawatts(mw)}`, "No smaller capacity was solved, so there may be none at all.",
  ],
};
const BASES = {
  stated: "It starts at the scenario's costs",
  farm: "It starts at the modelled bill of the farm",
  none: "The scenario states no capital cost, so it starts at a solved one",
};

function showCapacity(curve, costs, points) {
  const found = capacityAt(curve, costs, points);
  let [status, figure, reading] = READINGS[found.kind](found);
  if (!found.isExact) {
    const causes = [];
    if (!curve.has_one_connection_cost && !isSame(costs.rate, curve.rate)) causes.push("cost of capital");
    if (costs.vom || !causes.length) causes.push("variable O&M");
    if (status === "Solved") status = "Estimated";
    if (found.kind === "solved") reading = "This capacity was solved.";
    reading += ` This is an estimate, since it was solved at another ${causes.join(" and ")}, which can change where and when AWE runs.`;
  }
  if (curve.is_myopic) reading += " The planner is myopic, and builds for the prices of that period alone.";
  part("status").textContent = status;
  part("status").classList.toggle("solved", status === "Solved");
  part("capacity").textContent = figure;
  part("reading").textContent = reading;
  drawCurve(curve, costs, points, found);
}

function drawCurve(curve, costs, points, found) {
  const isOnCurve = !["beyond", "below"].includes(found.kind);
  const axis = (text) => ({
    title: { text, standoff: 4 }, fixedrange: true, automargin: true, exponentformat: "none",
    separatethousands: true, gridcolor: "#ddd", zerolinecolor: "#888",
  });
  const right = Math.max(Number(part("capex-slider").max), costs.capex);
  const top = points.at(-1).mw || 1;
  const traces = [
    {
      x: points.map((point) => point.capex), y: points.map((point) => point.mw), mode: "lines+markers",
      line: { color: curve.colour, dash: "dot" }, marker: { size: 8 },
      hovertemplate: "%{y:,.4~r} MW at %{x:,.0f} €/kW<extra></extra>",
    },
    {
      x: isOnCurve ? [costs.capex] : [], y: isOnCurve ? [found.mw] : [], mode: "markers", hoverinfo: "skip",
      marker: { size: 13, symbol: "circle-open", color: "#222", line: { width: 2 } },
    },
  ];
  const layout = {
    showlegend: false, paper_bgcolor: "#0000", plot_bgcolor: "#0000", margin: { l: 40, r: 8, t: 8, b: 36 },
    font: { family: "Helvetica, Arial, sans-serif", size: 12, color: "#222" },
    xaxis: { ...axis("Capital cost (€/kW); dots are solved"), range: [-0.02 * right, 1.02 * right], showgrid: false, zeroline: false },
    yaxis: { ...axis("Built (MW)"), range: [-0.08 * top, 1.08 * top] },
    shapes: [{ type: "line", x0: costs.capex, x1: costs.capex, yref: "paper", y0: 0, y1: 1, line: { color: "#222", width: 1 } }],
  };
  Plotly.react(part("plot"), traces, layout, { displayModeBar: false, responsive: true });
}

function showSupport(curve, costs) {
  const supported = curve.supported[part("supported").selectedIndex];
  const found = supportOf(curve, supported, costs, part("years").valueAsNumber);
  part("strike").textContent = tenths(found.strike);
  part("premium").textContent = tenths(found.premium);
  part("budget").textContent = readable(curve.money.per_eur * found.yearlyBudgetEur);
  part("terms").textContent = [
    "This is a two-sided contract for difference, at the prices that were solved with this capacity.",
    found.premium < 0 ? "A negative premium is paid by the plant." : "",
    found.landRent >= 0.05 ? `The strike price covers no rent for the land, which in another use would earn ${tenths(found.landRent)} €/MWh.` : "",
  ].join(" ").trim();
}

// Offer a button for the capital cost of each solved point.
function offerSolved(points) {
  const costs = [...new Set(points.map((point) => point.capex.toFixed(2)))].filter((capex) => capex >= 0);
  const buttons = costs.reverse().map((capex) => {
    const button = Object.assign(document.createElement("button"), { type: "button", value: capex });
    button.textContent = readable(Number(capex));
    return button;
  });
  const offered = [...part("solved").children].map((button) => button.value);
  if (buttons.length && String(offered) === String(costs)) return; // so that a button keeps the focus
  const words = buttons.length ? "Go to a solved capital cost: " : "This O&M leaves nothing for capital at any solved capacity.";
  part("solved").replaceChildren(words, ...buttons);
}

function update() {
  const curve = chosen();
  const wrong = KEYS.find((key) => !part(key).validity.valid);
  const isTooLong = !part("years").validity.valid;
  part("answers").hidden = Boolean(wrong);
  part("fault").hidden = !wrong && !isTooLong;
  if (wrong) {
    part("fault").textContent = `${part(wrong).labels[0].textContent}: give a number of 0 or more.`;
    return;
  }
  const costs = Object.fromEntries(KEYS.map((key) => [key, part(key).valueAsNumber]));
  for (const key of KEYS) part(`${key}-slider`).value = costs[key];
  costs.rate /= 100;
  const points = pointsAt(curve, costs);
  offerSolved(points);
  showCapacity(curve, costs, points);
  if (isTooLong) {
    part("fault").textContent = `The contract lasts from ${part("years").min} to ${part("years").max} years, which is AWE's life.`;
    for (const name of ["strike", "premium", "budget"]) part(name).textContent = "-";
  } else if (curve.supported.length) showSupport(curve, costs);
}

function reset() {
  const curve = chosen();
  const start = { ...curve.start, rate: 100 * curve.rate };
  const highest = pointsAt(curve, { ...start, fom: 0, rate: curve.rate })[0].capex;
  const ends = {
    capex: 100 * Math.ceil(Math.max(1.25 * start.capex, 1.25 * highest, 100) / 100),
    fom: 10 * Math.ceil(Math.max(2 * start.fom, 100) / 10),
    vom: Math.ceil(Math.max(2 * start.vom, 10)),
    rate: Math.ceil(Math.max(2 * start.rate, 15)),
  };
  const steps = { capex: 5, fom: 1, vom: 0.1, rate: 0.1 };
  for (const key of KEYS) {
    Object.assign(part(`${key}-slider`), { max: ends[key], step: steps[key] });
    part(key).value = Number(key === "capex" ? start.capex.toFixed(2) : start[key].toPrecision(7));
  }
  part("basis").textContent = `${BASES[start.basis]}, with a life of ${readable(start.life_years)} years.`;
  part("support").hidden = !curve.supported.length;
  part("supported").replaceChildren(
    ...curve.supported.map(({ capacity_mw: mw }) => new Option(megawatts(mw), mw, false, isSame(mw, curve.supported_mw))),
  );
  const years = Math.min(curve.contract_years ?? Infinity, start.life_years);
  Object.assign(part("years"), { min: Math.min(1, years), max: start.life_years, value: years });
  update();
}

function setInput(key, value) {
  part(key).value = value;
  update();
}

for (const key of KEYS) part(`${key}-slider`).addEventListener("input", (event) => setInput(key, event.target.value));
for (const name of [...KEYS, "supported", "years"]) part(name).addEventListener("input", update);
part("solved").addEventListener("click", (event) => event.target.value && setInput("capex", event.target.value));
part("design").addEventListener("change", reset);
part("reset").addEventListener("click", reset);
part("design").form.addEventListener("submit", (event) => event.preventDefault());
reset();
