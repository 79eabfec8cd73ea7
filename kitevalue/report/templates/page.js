const isTouch = matchMedia("(pointer: coarse)").matches;

function draw(plot) {
  const { data, layout } = JSON.parse(plot.nextElementSibling.textContent);
  if (innerWidth < 600) {
    layout.font.size = layout.xaxis.title.font.size = layout.yaxis.title.font.size = 11;
    for (const bars of data.filter((trace) => trace.textposition === "outside")) {
      bars.textfont = { size: 10 };
      layout.xaxis.range[1] *= 1.15; // more room for the texts
      layout.legend = { ...layout.legend, x: 1, xanchor: "right" };
    }
    layout.margin.l = Math.min(layout.margin.l, 45); // so that a legend has two columns
    // A map need be no taller than it is wide, and a legend takes a line for two entries.
    const margin = layout.yaxis.visible === false ? 70 : 20; // a map of regions has a long legend
    if (layout.yaxis.scaleanchor) layout.height = Math.min(layout.height, plot.clientWidth + margin);
    else if (layout.showlegend) layout.height += 10 * data.length - 40;
  }
  if (isTouch && !layout.scene) layout.dragmode = false; // so that a finger scrolls the page
  plot.style.height = `${layout.height}px`;
  delete layout.height; // with a size of its own, a plot would not follow the window's
  Plotly.newPlot(plot, data, layout, { displayModeBar: false, responsive: true, showTips: false });
}

// A plot takes the width that it has when it is drawn, so a hidden one waits until it is shown.
function drawShown(part) {
  for (const plot of part.querySelectorAll("figure > .plot")) {
    if (plot.closest("[hidden], details:not([open])")) continue;
    if (plot.data) Plotly.Plots.resize(plot);
    else draw(plot);
  }
}

// A chapter shows the sections of one design and one period. With none chosen, it shows all.
function choose(chapter, key, value) {
  const buttons = [...chapter.querySelectorAll(".choices button")];
  for (const button of buttons.filter((button) => button.dataset.choice === key)) {
    button.ariaPressed = button.value === value;
  }
  const chosen = buttons.filter((button) => button.ariaPressed === "true");
  for (const section of chapter.querySelectorAll(":scope > section")) {
    section.hidden = chosen.some(({ dataset, value }) => (section.dataset[dataset.choice] ?? value) !== value);
  }
}

const chapters = document.querySelectorAll(".chapter");
for (const chapter of chapters) {
  for (const button of chapter.querySelectorAll(".choices button")) {
    const show = () => choose(chapter, button.dataset.choice, button.value);
    if (!button.previousElementSibling) show();
    button.addEventListener("click", () => (show(), drawShown(chapter)));
  }
  chapter.addEventListener("toggle", () => drawShown(chapter));
}
drawShown(document);

for (const tabs of document.querySelectorAll(".tabs")) {
  const buttons = tabs.querySelectorAll("button"), figures = tabs.querySelectorAll("figure");
  const show = (chosen) => buttons.forEach((button, number) => {
    button.setAttribute("aria-pressed", number === chosen);
    figures[number].classList.toggle("behind", number !== chosen);
  });
  buttons.forEach((button, number) => button.addEventListener("click", () => show(number)));
  show(Math.max([...buttons].findIndex((button) => "front" in button.dataset), 0));
}

function unfold() {
  for (const part of document.querySelectorAll("details")) part.open = true;
  for (const chapter of chapters) choose(chapter, "design", null);
  drawShown(document);
}
document.querySelector("#unfold")?.addEventListener("click", unfold);
addEventListener("beforeprint", unfold);

// The table of contents opens the chapter that it leads to, and marks the one that is in view.
const links = [...document.querySelectorAll("nav a")];
const target = (link) => document.querySelector(link.hash);
for (const link of links) link.addEventListener("click", () => (target(link).open = true));

function markPlace() {
  const here = links.findLast((link) => target(link).getBoundingClientRect().top < innerHeight / 4) ?? links[0];
  if (!here || here.ariaCurrent) return;
  for (const link of links) link.ariaCurrent = link === here ? "location" : null;
  here.closest("nav").scrollLeft = here.offsetLeft - 40;
}
addEventListener("scroll", markPlace, { passive: true });
markPlace();
