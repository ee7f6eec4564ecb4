"use strict";
// Zoom and search for the flame graph. A name is only ever read from an attribute and written as a text node.

const MARGIN = 10;
const HEADING_HEIGHT = 112;
const CHARACTER_WIDTH = 6.7;
const MIN_FRAME_WIDTH = 0.5;
/** Where the controls start, below the title and the key. */
const TOOLS_TOP = 42;
const HELP = "Click or Enter zooms, Esc goes back, the arrows move, / searches, n goes to the next match.";

const svg = document.documentElement;
const group = document.getElementById("frames");
const heading = document.getElementById("heading");

/** Each frame comes before all that lie under it, and siblings from left to right. */
function readFrames() {
  const latestAt = [];
  return [...group.children].map(element => {
    const [title, rect, text] = element.children;
    const [depth, start, time] = [element.dataset.depth, element.dataset.start, element.dataset.time].map(Number);
    const frame = { element, title, rect, text, name: element.dataset.name, depth, start, time };
    frame.parent = latestAt[depth - 1];
    latestAt[depth] = frame;
    return frame;
  });
}

const frameList = readFrames();
const frameOf = new Map(frameList.map(frame => [frame.element, frame]));
const root = frameList[0];
/** The frames that have been zoomed to. The last one fills the width. */
const zooms = [root];
/** The frame that the keys act on. */
let chosen = root;
/** The frames that the search finds, the longest first. */
let matches = [];

function html(tag, properties, ...children) {
  const made = Object.assign(document.createElementNS("http://www.w3.org/1999/xhtml", tag), properties);
  made.append(...children);
  return made;
}

const backButton = html("button", { id: "back", onclick: goBack }, "Back");
const resetButton = html("button", { id: "reset", onclick: () => zoomTo(root) }, "Reset");
const searchBox = html("input", { id: "search", type: "search", placeholder: "Search (/)", ariaLabel: "Search" });
const matchesLine = html("span", { id: "matches", ariaLive: "polite" });
const statusLine = html("div", { id: "status", ariaLive: "polite" }, HELP);

/** Whether `frame` is `outer`, or lies under it. */
function isWithin(frame, outer) {
  while (frame.depth > outer.depth) frame = frame.parent;
  return frame === outer;
}

/** As much of a name as a frame has room for. Of a long path, the end says the most. */
function fitted(name, width) {
  const room = Math.floor((width - 4) / CHARACTER_WIDTH);
  if (room < 3) return "";
  const characters = [...([...name].length > room ? name.split("/").at(-1) : name)];
  return characters.length > room ? `${characters.slice(0, room - 1).join("")}…` : characters.join("");
}

function draw() {
  const zoom = zooms.at(-1);
  const wholeWidth = svg.clientWidth - 2 * MARGIN;
  const scale = wholeWidth / Math.max(zoom.time, 1);
  for (const frame of frameList) {
    const fillsWidth = isWithin(zoom, frame);
    const width = fillsWidth ? wholeWidth : frame.time * scale;
    frame.isShown = fillsWidth || (width >= MIN_FRAME_WIDTH && isWithin(frame, zoom));
    frame.element.setAttribute("display", frame.isShown ? "inline" : "none");
    if (!frame.isShown) continue;
    const left = MARGIN + (fillsWidth ? 0 : (frame.start - zoom.start) * scale);
    frame.element.classList.toggle("above", fillsWidth && frame !== zoom);
    frame.rect.setAttribute("x", left);
    frame.rect.setAttribute("width", width);
    frame.text.setAttribute("x", left + 2);
    frame.text.textContent = fitted(frame.name, width);
  }
  backButton.disabled = zooms.length === 1;
  resetButton.disabled = zoom === root;
}

function choose(frame) {
  if (!frame) return;
  chosen.element.classList.remove("chosen");
  chosen = frame;
  frame.element.classList.add("chosen");
  statusLine.textContent = frame.title.textContent;
  const { top, bottom } = frame.rect.getBoundingClientRect();
  if (top < HEADING_HEIGHT) scrollBy(0, top - HEADING_HEIGHT);
  else if (bottom > innerHeight) scrollBy(0, bottom - innerHeight + MARGIN);
}

function zoomTo(frame) {
  if (frame !== zooms.at(-1)) zooms.push(frame);
  draw();
  choose(frame);
  group.focus({ preventScroll: true });
}

function goBack() {
  if (zooms.length > 1) zooms.pop();
  zoomTo(zooms.at(-1));
}

/** Tests a name for `text`, as it is written or as a regular expression. It ignores case unless it has a capital. */
function matcherOf(text) {
  const ignoresCase = text === text.toLowerCase();
  const holdsText = name => (ignoresCase ? name.toLowerCase() : name).includes(text);
  try {
    const pattern = new RegExp(text, ignoresCase ? "i" : "");
    return name => holdsText(name) || pattern.test(name);
  } catch {
    return holdsText;
  }
}

function search(text) {
  const isMatch = matcherOf(text);
  let time = 0;
  matches = [];
  for (const frame of frameList) {
    const isFound = text !== "" && isMatch(frame.name);
    frame.element.classList.toggle("found", isFound);
    // The time of a match that lies under another has been counted already.
    frame.isCounted = isFound || frame.parent?.isCounted;
    if (isFound && !frame.parent?.isCounted) time += frame.time;
    if (isFound) matches.push(frame);
  }
  matches.sort((a, b) => b.time - a.time);
  const share = ((100 * time) / Math.max(root.time, 1)).toFixed(1);
  matchesLine.textContent = text && `${matches.length.toLocaleString("en")} found, ${share}%`;
}

/** Chooses the next match. If that is hidden, the graph is zoomed to the outermost frame that shows it well. */
function goToMatch(direction) {
  const from = matches.includes(chosen) ? matches.indexOf(chosen) : Math.min(0, -direction);
  const match = matches.at((from + direction) % matches.length);
  if (!match) return;
  if (!match.isShown) {
    const MAX_RATIO = 20;
    let outer = match;
    while (outer.parent && outer.parent.time <= MAX_RATIO * match.time) outer = outer.parent;
    zoomTo(outer);
  }
  choose(match);
  group.focus({ preventScroll: true });
}

function moveSideways(direction) {
  const row = frameList.filter(frame => frame.isShown && frame.depth === chosen.depth);
  choose(row[row.indexOf(chosen) + direction]);
}

const KEYS = {
  ArrowLeft: () => moveSideways(-1),
  ArrowRight: () => moveSideways(1),
  ArrowUp: () => choose(chosen.parent),
  ArrowDown: () => choose(frameList.find(frame => frame.isShown && frame.parent === chosen)),
  Enter: () => zoomTo(chosen),
  Escape: goBack,
  Backspace: goBack,
  Home: () => zoomTo(root),
  n: () => goToMatch(1),
  N: () => goToMatch(-1),
  "/": () => {
    searchBox.focus();
    searchBox.select();
  },
};
const SEARCH_KEYS = { Enter: () => goToMatch(1), Escape: () => group.focus({ preventScroll: true }) };

document.addEventListener("keydown", event => {
  const action = (event.target === searchBox ? SEARCH_KEYS : KEYS)[event.key];
  const pressesButton = event.target.localName === "button" && event.key === "Enter";
  if (!action || pressesButton || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
});
const frameAt = event => frameOf.get(event.target.parentNode);
group.addEventListener("click", event => frameAt(event) && zoomTo(frameAt(event)));
group.addEventListener("mousemove", event => (statusLine.textContent = frameAt(event)?.title.textContent ?? HELP));
group.addEventListener("mouseleave", () => (statusLine.textContent = HELP));
searchBox.addEventListener("input", () => search(searchBox.value));
addEventListener("resize", draw);
addEventListener("scroll", () => heading.setAttribute("transform", `translate(0 ${scrollY})`));

const tools = document.createElementNS(svg.namespaceURI, "foreignObject");
tools.setAttribute("y", TOOLS_TOP);
tools.setAttribute("width", "100%");
tools.setAttribute("height", HEADING_HEIGHT - TOOLS_TOP);
const controls = html("div", { id: "controls" }, backButton, resetButton, searchBox, matchesLine);
tools.append(html("div", { id: "tools" }, controls, statusLine));
heading.append(tools);
svg.classList.add("interactive");
svg.removeAttribute("viewBox");
svg.setAttribute("width", "100%");
group.setAttribute("tabindex", 0);
draw();
