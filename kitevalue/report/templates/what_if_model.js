// The arithmetic of the what-if control, on the curves of run/what_if.py. `costs` has the capital
// cost in €/kW, the fixed O&M in €/kW a year, the variable O&M in €/MWh, and the rate as a fraction.

const SAME_CAPEX = 0.006; // €/kW; the inputs are rounded to 0.01
const isSame = (a, b) => Math.abs(a - b) <= 1e-6 * Math.max(Math.abs(a), Math.abs(b));

// The present value of one euro a year.
const presentValue = (rate, years) => (rate ? -Math.expm1(-years * Math.log1p(rate)) / rate : years);

// The connection is financed at AWE's cost of capital too.
const connectionFactor = (curve, rate) =>
  presentValue(curve.rate, curve.plant_life_years) / presentValue(rate, curve.plant_life_years);

// Give the capital cost at which each solved capacity is built, in the order of capacity. That is
// exact unless the costs would also change AWE's dispatch or its choice of sites.
function pointsAt(curve, costs) {
  const keepsSites = curve.has_one_connection_cost || isSame(costs.rate, curve.rate);
  const points = curve.points.map((point) => {
    const yearlyEur =
      point.value_eur_per_mw_year - 1e3 * costs.fom -
      (costs.vom - point.vom_eur_per_mwh) * point.earning_hours -
      (connectionFactor(curve, costs.rate) - 1) * point.connection_eur_per_mw_year;
    return {
      mw: point.capacity_mw,
      capex: (yearlyEur * presentValue(costs.rate, curve.start.life_years)) / 1e3,
      isExact: keepsSites && isSame(costs.vom, point.vom_eur_per_mwh),
    };
  });
  // Capacity falls as the cost rises. An estimate that contradicts another point is left out.
  const isAbove = (a, b) => a.mw > b.mw && !isSame(a.mw, b.mw) && a.capex > b.capex + SAME_CAPEX;
  const kept = points.filter((point) => point.isExact);
  for (const point of points.filter((one) => !one.isExact)) {
    if (!kept.some((other) => isAbove(point, other) || isAbove(other, point))) kept.push(point);
  }
  return kept.sort((a, b) => (isSame(a.mw, b.mw) ? b.capex - a.capex : a.mw - b.mw));
}

// Read the capacity off the exact points as far as they settle it, and else off all.
function capacityAt(curve, costs, points) {
  const [exact, estimate] = [points.filter((point) => point.isExact), readOff(curve, costs, points)];
  if (!exact.length) return estimate;
  const found = readOff(curve, costs, exact);
  if (found.kind === "between") return { ...found, mw: estimate.mw };
  return ["beyond", "below"].includes(found.kind) ? estimate : found;
}

// The capacity lies from `least` to `most`, and `mw` is the best estimate.
function readOff(curve, costs, points) {
  const met = points.filter((point) => Math.abs(point.capex - costs.capex) <= SAME_CAPEX);
  if (met.length) {
    const [least, most] = [met[0].mw, met.at(-1).mw];
    const isExact = met.every((point) => point.isExact);
    return { kind: isSame(least, most) ? "solved" : "tie", mw: least, least, most, isExact };
  }
  const smaller = points.findLast((point) => point.capex > costs.capex);
  const larger = points.find((point) => point.capex < costs.capex);
  if (!smaller && larger.mw === 0) {
    return { kind: "none", mw: 0, isExact: larger.isExact || isSurelyUnbuilt(curve, costs) };
  }
  if (!smaller) return { kind: "below", mw: larger.mw, isExact: larger.isExact };
  if (!larger) {
    const isFull = curve.limit_mw !== null && isSame(smaller.mw, curve.limit_mw);
    return { kind: isFull ? "full" : "beyond", mw: smaller.mw, isExact: smaller.isExact };
  }
  const part = (smaller.capex - costs.capex) / (smaller.capex - larger.capex);
  return {
    kind: isSame(smaller.mw, larger.mw) ? "level" : "between",
    mw: smaller.mw + part * (larger.mw - smaller.mw),
    least: smaller.mw,
    most: larger.mw,
    isExact: smaller.isExact && larger.isExact,
  };
}

// What is not built without any variable O&M is not built with it either.
function isSurelyUnbuilt(curve, costs) {
  const points = pointsAt(curve, { ...costs, vom: 0 });
  return points.some((point) => point.isExact && point.mw === 0 && point.capex < costs.capex);
}

// Find the contract for difference of one solved capacity, as system_model/valuation/support.py does.
function supportOf(curve, supported, costs, contractYears) {
  const { life_years: lifeYears, vom: statedVom } = curve.start;
  const over = (years, rate, yearly) => {
    let [sum, before] = [0, 0];
    for (const part of supported.by_age) {
      const isLast = part === supported.by_age.at(-1);
      const until = presentValue(rate, isLast ? years : Math.min(part.until_age_years, years));
      sum += (until - before) * yearly(part);
      before = until;
    }
    return sum;
  };
  const energy = (part) => part.delivered_mwh;
  const revenue = (part) => part.revenue_eur;
  // In a pathway, the variable O&M keeps its course over the periods.
  const vom = (part) => costs.vom * (statedVom ? part.vom_eur_per_mwh / statedVom : 1);
  const fixedEur =
    1e3 * costs.fom * supported.capacity_mw + supported.smoothing_cost_eur_per_year +
    connectionFactor(curve, costs.rate) * supported.connection_cost_eur_per_year;
  const costEur =
    1e3 * costs.capex * supported.capacity_mw +
    over(lifeYears, costs.rate, (part) => fixedEur + vom(part) * energy(part));
  const laterEur = over(lifeYears, costs.rate, revenue) - over(contractYears, costs.rate, revenue);
  const strike = (costEur - laterEur) / over(contractYears, costs.rate, energy);
  const energyMwh = over(contractYears, curve.system_rate, energy);
  const budgetEur = strike * energyMwh - over(contractYears, curve.system_rate, revenue);
  return {
    strike,
    premium: budgetEur / energyMwh,
    yearlyBudgetEur: budgetEur / presentValue(curve.system_rate, contractYears),
    landRent: supported.land_rent_eur_per_year / supported.by_age.at(-1).delivered_mwh,
  };
}
