"use strict";
// `new ExplanationView(parent, data)` fills `parent` with a view of `data`, which is the JSON that page.rs writes. The
// view reads and changes nothing outside its own element, so a page may hold several, or replace one with another.
// Only the rows in view exist as elements, so the number of steps does not matter.

const ROW_HEIGHT = 24;
/** The lines of source that are shown on each side of a step's own. */
const CONTEXT = 40;
/** An explanation of no more steps starts with every call open. */
const SCREEN = 40;
/** More characters than any row has room for. */
const ROW_LENGTH = 500;
const MAX_ANSWER_INDENT = 12;

const count = number => number.toLocaleString("en");
const counted = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/** A child that is a string becomes a text node, and never markup. */
function element(tag, attributes, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

const faint = text => element("span", { class: "faint" }, text);

/** The steps as a tree. Each knows its `parent`, the `end` of its own steps, and a `place` if any step has one. */
function treeOf(rows) {
  const steps = [];
  const open = [];
  let outermostPlace = null;
  for (const [kind, depth, note, pieces, isCut, outcome, place, tokens] of rows) {
    const index = steps.length;
    let sibling = null;
    while (open.length && open.at(-1).depth >= depth) {
      sibling = open.pop();
      sibling.end = index;
    }
    const parent = open.at(-1) ?? null;
    const step = { index, kind, depth, note, pieces, isCut, outcome, place, tokens, parent, end: rows.length };
    // An argument is shown with the definition before it. The whole `line`, which comes last, is shown with its calls.
    step.place ??= (sibling && sibling.kind !== "call" ? sibling : parent)?.place ?? outermostPlace;
    if (!parent) outermostPlace = step.place;
    if (parent && kind === "result") parent.result = step;
    steps.push(step);
    open.push(step);
  }
  const firstPlace = steps.find(step => step.place)?.place;
  const outermost = {};
  for (const step of steps) {
    step.place ??= firstPlace;
    step.inside = step.end - step.index - 1;
    step.size = step.inside + (step.tokens ?? 0);
    // The steps of one parent share `siblings`.
    step.siblings = step.parent ? (step.parent.children ??= {}) : outermost;
    if (step.size > (step.siblings.biggest?.size ?? 0)) step.siblings.biggest = step;
  }
  return steps;
}

/** What a step says. The second of its pieces, and every other one, is what it changed. */
function piecesOf(step) {
  const [first = "", ...rest] = step.pieces;
  return [step.note ? `${step.note} ${first}` : first, ...rest];
}

/** What a call came to, in full where a step has it. */
const outcomeOf = step => step.result ?? step.outcome;

/** Finds `text` as it is written. It ignores case unless it has a capital. */
function patternOf(text) {
  if (!text) return null;
  return new RegExp(text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"), text === text.toLowerCase() ? "gi" : "g");
}

/** The first `limit` characters of `pieces`, with marks on what changed and on what `pattern` finds. */
function marked(pieces, pattern, limit = Infinity) {
  const text = pieces.join("").slice(0, limit);
  if (!text) return faint("(nothing)");
  const classes = [];
  for (const [index, piece] of pieces.entries()) {
    const end = Math.min(classes.length + piece.length, text.length);
    while (classes.length < end) classes.push(index % 2 ? "changed" : "");
  }
  for (const match of pattern ? text.matchAll(pattern) : []) {
    classes.fill("found", match.index, match.index + match[0].length);
  }
  const made = element("span", {});
  let start = 0;
  for (let end = 1; end <= text.length; end++) {
    if (classes[end] === classes[start]) continue;
    const run = text.slice(start, end);
    made.append(classes[start] ? element("mark", { class: classes[start] }, run) : run);
    start = end;
  }
  return made;
}

/** The figures of a step's size, as pairs of a number and its noun. */
function figuresOf(step) {
  const figures = [];
  if (step.tokens !== null) figures.push([step.tokens, "token"]);
  if (step.inside) figures.push([step.inside, "step"]);
  return figures;
}

/** A line of source, with a mark on the name at `column`, which counts bytes from 1. */
function withNameMarked(text, column) {
  if (!column) return [text];
  const start = new TextDecoder().decode(new TextEncoder().encode(text).slice(0, column - 1)).length;
  const name = /^[\p{L}\p{N}_$]+/u.exec(text.slice(start))?.[0];
  if (!name) return [text];
  return [text.slice(0, start), element("mark", {}, name), text.slice(start + name.length)];
}

/** Scrolls `pane` by as little as brings `inner` into view. */
function reveal(pane, inner) {
  if (!inner) return;
  pane.scrollTop = Math.max(pane.scrollTop, inner.offsetTop + 2 * ROW_HEIGHT - pane.clientHeight);
  const right = inner.offsetLeft + inner.offsetWidth;
  if (right > pane.clientWidth) pane.scrollLeft = inner.offsetLeft - pane.clientWidth / 4;
}

const KEY_HELP = [
  [["←", "→"], "the previous or next step"],
  [["↑", "↓"], "the same, over closed calls"],
  [["Enter"], "open or close a call"],
  [["Esc"], "go to the caller"],
  [["1", "…", "9", "0"], "open so many levels, or all"],
  [["b"], "go to the biggest call inside"],
  [["/", "n", "N"], "search; next and previous match"],
  [["e"], "enlarge the step's whole text"],
  [["Tab"], "the next pane, which the arrows scroll"],
];

class ExplanationView {
  static #made = 0;
  /** What the `id` of each row starts with. */
  #rowId = `cppx-${ExplanationView.#made++}-step-`;
  #files;
  #steps;
  #parts = {};
  #chosen;
  #opened = new Set();
  /** The steps that no closed call hides. */
  #shown = [];
  /** The depth that is drawn with no indentation. It follows the chosen step, which leaves room for a deep one. */
  #leftmost = 0;
  #pattern = null;
  #matches = [];

  constructor(parent, data) {
    this.#files = data.files;
    this.#steps = treeOf(data.steps);
    this.#chosen = this.#steps[0];
    /** The place that is explained. */
    this.title = this.#chosen?.place ? this.#nameOf(this.#chosen.place) : "";
    parent.replaceChildren(this.#build(data));
    if (!this.#chosen) return;
    this.#listen();
    this.#openTo(this.#steps.length <= SCREEN ? Infinity : 1);
  }

  focus() {
    this.#parts.steps.focus();
  }

  #build({ omitted, answers = [], result }) {
    const part = (name, tag, attributes, ...children) => {
      this.#parts[name] = element(tag, { ...attributes, class: `${name} ${attributes.class ?? ""}` }, ...children);
      return this.#parts[name];
    };
    const pane = (name, label, role, ...children) =>
      part(name, "div", { role, "aria-label": label, tabindex: 0 }, ...children);
    const heading = (...children) => element("div", { class: "heading" }, ...children);
    const header = element("header", {},
      element("h1", {}, "cppx explain ", faint(this.title)),
      part("position", "span", { class: "faint", "aria-live": "polite" }),
      element("div", { class: "controls" },
        part("search", "input", { type: "search", placeholder: "Search (/)", "aria-label": "Search the steps" }),
        part("matches", "span", { class: "faint", "aria-live": "polite" }),
        part("biggest", "button", { title: "Go to the biggest call inside (b)" }, "Biggest"),
        part("back", "button", { title: "Previous step (←)", "aria-label": "Previous step" }, "←"),
        part("forward", "button", { title: "Next step (→)", "aria-label": "Next step" }, "→")));
    if (omitted) {
      header.append(part("cut", "div", { role: "alert" },
        `The trace was cut, without ${counted(omitted, "later call")}. --max-steps=N keeps more.`));
    }
    const enlarge = part("enlarge", "button", { title: "Give this pane more room (e)" }, "Enlarge");
    const panes = part("panes", "main", {},
      element("section", {}, heading(part("file", "h2", {})), pane("source", "Source", "region")),
      element("section", {}, pane("steps", "Steps", "tree", part("rows", "div", {}))),
      element("section", {}, heading(part("about", "h2", {}), enlarge), pane("detail", "The whole step", "region")));
    const keys = KEY_HELP.map(([names, effect]) =>
      element("li", {}, ...names.flatMap(name => [name === "…" ? name : element("kbd", {}, name), " "]), effect));
    const summary = element("summary", {}, "Keys: ← → step, / search, b biggest, and more");
    const footer = element("footer", {}, element("details", {}, summary, element("ul", {}, ...keys)));
    // The laid-out result can stand only for a line that was read once.
    const results = answers.filter(([kind, , note]) => kind === "result" && !note);
    const rows = answers.map(answer => this.#answer(answer, results.length === 1 && answer === results[0] && result));
    const above = rows.length ? [pane("answers", "Answers", "region", ...rows)] : [];
    return part("explanation", "div", { tabindex: -1 }, header, ...above, panes, footer);
  }

  /** A row for an answer, which shows any `lines` in place of its code. A button shows its place in the source. */
  #answer([kind, depth, note, pieces, isCut, , place], lines) {
    const text = lines ? lines.join("\n") : [note, pieces.join(""), isCut ? "…" : ""].filter(Boolean).join(" ");
    const words = element("span", { class: "text" }, text || faint("(nothing)"));
    if (place && !lines) {
      const button = element("button", { title: "Show the source" }, this.#nameOf(place));
      button.onclick = () => this.#drawSource(place);
      words.append(" ", button);
    }
    const row = element("div", { class: "answer" }, element("span", { class: "kind", "data-kind": kind }, kind), words);
    row.style.setProperty("--indent", Math.min(depth, MAX_ANSWER_INDENT));
    return row;
  }

  #listen() {
    const parts = this.#parts;
    parts.back.onclick = () => this.#advance(-1);
    parts.forward.onclick = () => this.#advance(1);
    parts.biggest.onclick = () => this.#goToBiggest();
    parts.enlarge.onclick = () => this.#enlarge();
    parts.search.oninput = () => this.#search(parts.search.value);
    parts.steps.onscroll = () => this.#drawRows();
    parts.explanation.onkeydown = event => {
      const action = event.ctrlKey || event.metaKey || event.altKey ? null : this.#actionOf(event);
      if (!action) return;
      event.preventDefault();
      action();
    };
    new ResizeObserver(() => this.#choose(this.#chosen)).observe(parts.steps);
  }

  /** What a key does where it was pressed. With no action, the browser types it, scrolls or presses a button. */
  #actionOf({ key, target, shiftKey }) {
    const parts = this.#parts;
    const toSteps = () => this.focus();
    if (target === parts.search) return { Enter: () => this.#goToMatch(shiftKey ? -1 : 1), Escape: toSteps }[key];
    if (/^\d$/.test(key)) return () => this.#openTo(Number(key) || Infinity);
    const anywhere = {
      j: () => this.#move(1),
      k: () => this.#move(-1),
      n: () => this.#goToMatch(1),
      N: () => this.#goToMatch(-1),
      b: () => this.#goToBiggest(),
      e: () => this.#enlarge(),
      "/": () => {
        parts.search.focus();
        parts.search.select();
      },
    };
    if ([parts.answers, parts.source, parts.detail].includes(target)) return { ...anywhere, Escape: toSteps }[key];
    if (target.matches("button, summary") && (key === "Enter" || key === " ")) return null;
    const page = Math.max(1, Math.floor(parts.steps.clientHeight / ROW_HEIGHT) - 1);
    return {
      ...anywhere,
      ArrowRight: () => this.#advance(1),
      ArrowLeft: () => this.#advance(-1),
      ArrowDown: anywhere.j,
      ArrowUp: anywhere.k,
      PageDown: () => this.#move(page),
      PageUp: () => this.#move(-page),
      Home: () => this.#move(-Infinity),
      End: () => this.#move(Infinity),
      Enter: () => this.#toggle(this.#chosen),
      " ": () => this.#toggle(this.#chosen),
      Escape: () => this.#choose(this.#chosen.parent),
    }[key];
  }

  #advance(steps) {
    this.#choose(this.#steps[this.#chosen.index + steps]);
  }

  #move(rows) {
    this.#choose(this.#shown[clamp(this.#shown.indexOf(this.#chosen) + rows, 0, this.#shown.length - 1)]);
  }

  /** Goes to the biggest of the chosen step's siblings or, from that one, to the biggest call within it. */
  #goToBiggest() {
    const { siblings, children } = this.#chosen;
    this.#choose(siblings.biggest === this.#chosen ? children?.biggest : siblings.biggest);
  }

  #enlarge() {
    const isEnlarged = this.#parts.panes.classList.toggle("enlarged");
    this.#parts.enlarge.textContent = isEnlarged ? "Shrink" : "Enlarge";
  }

  #search(text) {
    this.#pattern = patternOf(text);
    // A call's outcome is searched only where no `result` step repeats it.
    const textOf = step => (step.text ??= [...piecesOf(step), "\n", step.result ? "" : step.outcome?.pieces].join(""));
    this.#matches = this.#pattern ? this.#steps.filter(step => textOf(step).search(this.#pattern) >= 0) : [];
    this.#choose(this.#matches.find(step => step.index >= this.#chosen.index) ?? this.#matches[0] ?? this.#chosen);
  }

  #goToMatch(direction) {
    const from = this.#chosen.index;
    if (direction > 0) this.#choose(this.#matches.find(step => step.index > from) ?? this.#matches[0]);
    else this.#choose(this.#matches.findLast(step => step.index < from) ?? this.#matches.at(-1));
  }

  #toggle(step) {
    if (!this.#opened.delete(step)) this.#opened.add(step);
    this.#refold();
    this.#choose(step);
  }

  #openTo(depth) {
    this.#opened = new Set(this.#steps.filter(step => step.inside && step.depth < depth));
    let step = this.#chosen;
    while (step.parent && step.depth > depth) step = step.parent;
    this.#refold();
    this.#choose(step);
  }

  #refold() {
    this.#shown = [];
    for (let step = this.#steps[0]; step; step = this.#steps[this.#opened.has(step) ? step.index + 1 : step.end]) {
      this.#shown.push(step);
    }
    this.#parts.rows.style.height = `${this.#shown.length * ROW_HEIGHT}px`;
  }

  #choose(step) {
    if (!step) return;
    this.#chosen = step;
    if (!this.#shown.includes(step)) {
      for (let above = step.parent; above; above = above.parent) this.#opened.add(above);
      this.#refold();
    }
    const { steps: list, position, matches } = this.#parts;
    const top = this.#shown.indexOf(step) * ROW_HEIGHT;
    const margin = clamp((list.clientHeight - ROW_HEIGHT) / 2, 0, ROW_HEIGHT);
    list.scrollTop = clamp(list.scrollTop, top + ROW_HEIGHT + margin - list.clientHeight, top - margin);
    list.setAttribute("aria-activedescendant", this.#rowId + step.index);
    const levels = this.#indentLevels();
    if (step.depth < levels) this.#leftmost = 0;
    else this.#leftmost = clamp(this.#leftmost, step.depth - levels + 1, step.depth - 2);
    position.textContent = `step ${count(step.index + 1)} of ${count(this.#steps.length)}`;
    matches.textContent = this.#matchesInWords();
    this.#drawRows();
    this.#drawSource();
    this.#drawDetail();
  }

  /** The levels of indentation that leave most of a row for its words. */
  #indentLevels() {
    return Math.max(4, Math.floor(this.#parts.steps.clientWidth / 64));
  }

  #matchesInWords() {
    if (!this.#pattern) return "";
    if (!this.#matches.length) return "no match";
    const number = this.#matches.indexOf(this.#chosen) + 1;
    return number ? `${count(number)} of ${count(this.#matches.length)}` : `${count(this.#matches.length)} found`;
  }

  #nameOf([file, line]) {
    return this.#files[file].name + (line ? `:${line}` : "");
  }

  #drawRows() {
    const list = this.#parts.steps;
    const first = Math.floor(list.scrollTop / ROW_HEIGHT);
    const inView = this.#shown.slice(first, first + Math.ceil(list.clientHeight / ROW_HEIGHT) + 1);
    const levels = this.#indentLevels();
    this.#parts.rows.replaceChildren(...inView.map((step, offset) => this.#row(step, first + offset, levels)));
  }

  #row(step, position, levels) {
    const isOpen = step.inside > 0 && this.#opened.has(step);
    const words = element("span", { class: "words" }, marked(piecesOf(step), this.#pattern, ROW_LENGTH));
    if (step.outcome && !isOpen) words.append(faint("  ⇒  "), marked(step.outcome.pieces, this.#pattern));
    const row = element("div", { class: "row", id: this.#rowId + step.index, role: "treeitem" },
      element("span", { class: "kind", "data-kind": step.kind }, step.kind), words);
    if (step.size) row.append(this.#size(step));
    row.classList.toggle("chosen", step === this.#chosen);
    row.style.top = `${position * ROW_HEIGHT}px`;
    row.style.setProperty("--indent", clamp(step.depth - this.#leftmost, 0, levels));
    row.setAttribute("aria-level", step.depth + 1);
    row.setAttribute("aria-selected", step === this.#chosen);
    if (step.inside) row.setAttribute("aria-expanded", isOpen);
    row.onclick = () => this.#toggle(step);
    return row;
  }

  /** A call's figures, over a bar that compares it with its biggest sibling. A narrow row shows the greater figure. */
  #size(step) {
    const figures = figuresOf(step);
    const greater = figures.reduce((a, b) => (b[0] > a[0] ? b : a));
    const size = element("span", { class: "size faint" },
      ...figures.map(figure => element("span", { class: figure === greater ? "" : "lesser" }, counted(...figure))));
    size.style.setProperty("--share", `${(100 * step.size) / step.siblings.biggest.size}%`);
    return size;
  }

  #drawSource(place = this.#chosen.place) {
    const { source, file: heading } = this.#parts;
    const [file, line, column] = place ?? [];
    const lines = this.#files[file]?.lines ?? {};
    heading.textContent = place ? this.#nameOf(place) : "Source";
    if (lines[line] === undefined) {
      source.replaceChildren(element("p", { class: "faint" }, "This step is written in no file."));
      return;
    }
    source.replaceChildren();
    // A line that ends in a backslash takes the next one with it.
    let last = line;
    while (lines[last]?.endsWith("\\")) last++;
    for (let number = line - CONTEXT; number <= line + CONTEXT; number++) {
      if (lines[number] === undefined) continue;
      const text = withNameMarked(lines[number], number === line ? column : 0);
      const attributes = line <= number && number <= last ? { class: "chosen" } : {};
      source.append(element("div", attributes, element("span", { class: "number faint" }, number), ...text));
    }
    source.scrollTo(0, source.querySelector(".chosen").offsetTop - source.clientHeight / 3);
    reveal(source, source.querySelector("mark"));
  }

  #drawDetail() {
    const { about, detail } = this.#parts;
    const step = this.#chosen;
    about.textContent = [step.kind, ...figuresOf(step).map(figure => counted(...figure))].join(" · ");
    const whole = (lead, pieces, isCut) => element("div", {}, faint(lead), marked(pieces, this.#pattern),
      faint(isCut ? " … (the rest was too long to record)" : ""));
    detail.replaceChildren(whole("", piecesOf(step), step.isCut));
    const outcome = outcomeOf(step);
    if (outcome) detail.append(whole("⇒ ", outcome.pieces, outcome.isCut));
    detail.scrollTop = 0;
    reveal(detail, detail.querySelector(".found"));
  }
}
