"use strict";
// Only the rows in view exist as elements, so the number of steps does not matter.
const ROW = 24, DEEPEST_INDENT = 20, CONTEXT = 40, SCREEN = 40;
const byId = id => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const steps = data.steps.map(([kind, depth, note, pieces, outcome, place]) =>
  ({ kind, depth, note, pieces, outcome, place, parent: -1, end: 0, open: false }));
let shown = [], chosen = 0;

// Gives each step its parent, the end of its own steps, and its parent's place if it has none.
function link() {
  const open = [];
  steps.forEach((step, index) => {
    while (open.length && steps[open.at(-1)].depth >= step.depth) steps[open.pop()].end = index;
    step.parent = open.at(-1) ?? -1;
    const before = steps[index - 1];
    step.place ??= (before?.depth === step.depth && before.kind !== "call" ? before : steps[step.parent])?.place;
    open.push(index);
  });
  for (const index of open) steps[index].end = steps.length;
}

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  for (const child of children) made.append(child);
  return made;
}

const hasSteps = index => steps[index].end > index + 1;
const count = number => number.toLocaleString("en");
const nameOf = place => data.files[place[0]].name + (place[1] ? ":" + place[1] : "");

function words(step, mostPieces, mostLength) {
  const code = element("span", "", step.note && step.note + " ");
  step.pieces.slice(0, mostPieces).forEach((piece, index) =>
    code.append(element(index % 2 ? "mark" : "span", "", piece.slice(0, mostLength))));
  return code.textContent ? code : element("span", "faint", "(nothing)");
}

function row(index, position) {
  const step = steps[index];
  const made = element("div", index === chosen ? "row chosen" : "row",
    element("span", "kind " + step.kind, step.kind), words(step, 200, 400));
  if (step.outcome !== null && !(step.open && hasSteps(index))) {
    made.append(element("span", "faint", "  ⇒  " + (step.outcome || "(nothing)")));
  }
  made.id = "step" + index;
  made.style.top = position * ROW + "px";
  made.style.paddingLeft = 1 + 2 * Math.min(step.depth, DEEPEST_INDENT) + "ch";
  made.setAttribute("role", "treeitem");
  made.setAttribute("aria-level", step.depth + 1);
  if (hasSteps(index)) made.setAttribute("aria-expanded", step.open);
  made.onclick = () => toggle(index);
  return made;
}

function drawRows() {
  const list = byId("steps"), first = Math.floor(list.scrollTop / ROW);
  const inView = shown.slice(first, first + Math.ceil(list.clientHeight / ROW) + 1);
  byId("rows").replaceChildren(...inView.map((index, offset) => row(index, first + offset)));
}

function drawSource(place) {
  const source = byId("source");
  source.replaceChildren();
  byId("file").textContent = place ? nameOf(place) : "";
  if (!place) return;
  const [file, line] = place;
  for (let number = line - CONTEXT; number <= line + CONTEXT; number++) {
    const text = data.files[file].lines[number];
    if (text === undefined) continue;
    source.append(element("div", number === line ? "chosen" : "", element("span", "faint", number), text));
  }
  source.scrollTop = (source.querySelector(".chosen")?.offsetTop ?? 0) - source.clientHeight / 3;
}

function drawDetail(step) {
  const inside = step.end - chosen - 1;
  const heading = element("div", "faint", step.kind + (inside ? `, with ${count(inside)} steps inside` : ""));
  byId("detail").replaceChildren(heading, words(step, Infinity, Infinity));
  if (step.outcome !== null) byId("detail").append(element("div", "faint", "⇒ " + (step.outcome || "(nothing)")));
}

function refold() {
  shown = [];
  for (let index = 0; index < steps.length; index = steps[index].open ? index + 1 : steps[index].end) shown.push(index);
  byId("rows").style.height = shown.length * ROW + "px";
}

function choose(index) {
  if (!steps[index]) return;
  chosen = index;
  if (!shown.includes(index)) {
    for (let above = steps[index].parent; above >= 0; above = steps[above].parent) steps[above].open = true;
    refold();
  }
  const list = byId("steps"), top = shown.indexOf(index) * ROW;
  list.scrollTop = Math.min(Math.max(list.scrollTop, top + 2 * ROW - list.clientHeight), top - ROW);
  list.setAttribute("aria-activedescendant", "step" + index);
  byId("position").textContent = `step ${count(index + 1)} of ${count(steps.length)}`;
  drawRows();
  drawSource(steps[index].place);
  drawDetail(steps[index]);
}

function toggle(index) {
  steps[index].open = !steps[index].open;
  refold();
  choose(index);
}

function openTo(depth) {
  for (const step of steps) step.open = step.depth < depth;
  while (steps[chosen]?.depth > depth) chosen = steps[chosen].parent;
  refold();
  choose(chosen);
}

const move = rows => choose(shown[Math.max(0, Math.min(shown.length - 1, shown.indexOf(chosen) + rows))]);
const page = () => Math.floor(byId("steps").clientHeight / ROW);
const KEYS = {
  ArrowRight: () => choose(chosen + 1), ArrowLeft: () => choose(chosen - 1),
  ArrowDown: () => move(1), ArrowUp: () => move(-1), j: () => move(1), k: () => move(-1),
  PageDown: () => move(page()), PageUp: () => move(-page()),
  Home: () => choose(0), End: () => choose(shown.at(-1)),
  Enter: () => toggle(chosen), " ": () => toggle(chosen), Escape: () => choose(steps[chosen].parent),
};

document.addEventListener("keydown", event => {
  const pressesButton = event.target.tagName === "BUTTON" && ["Enter", " "].includes(event.key);
  const action = /^\d$/.test(event.key) ? () => openTo(+event.key || Infinity) : KEYS[event.key];
  if (!action || pressesButton || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
});
byId("back").onclick = KEYS.ArrowLeft;
byId("forward").onclick = KEYS.ArrowRight;
byId("steps").onscroll = window.onresize = drawRows;

link();
const start = steps.find(step => step.place)?.place;
byId("title").textContent = start ? nameOf(start) : "";
document.title += " " + byId("title").textContent;
if (data.omitted) byId("cut").textContent = `The trace was cut: ${count(data.omitted)} later calls are missing.`;
openTo(steps.length <= SCREEN ? Infinity : 1);
byId("steps").focus();
