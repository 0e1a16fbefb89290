// The player. What it shows is a function of the trace and of how many rows have been played, so
// going back is only drawing again. Users' text reaches the page through text nodes alone.
"use strict";

/**
 * @typedef {{lane: number, number: string, tone: string, action: string, remark: ?string,
 *            loop: boolean, op: string, file?: number, line?: number, location?: ?string,
 *            value?: ?string, old?: ?string, buffered?: boolean, stale?: boolean,
 *            calls?: Call[], lap?: boolean, leaves?: Holding[]}} Row
 * @typedef {{location: string, value: string, thread?: number, place?: number}} Holding
 * @typedef {{name: string, file: number, line: number}} Call
 * @typedef {{title: ?string, cause: ?string, threads: number[], rows: Row[], setup: number,
 *            setupWords: ?string, loopWords: string, unfolded: boolean}} Trace
 * @typedef {{phase: string, buffer: (Row|Holding)[], at: ?Row}} Thread
 * @typedef {{memory: Map<string, ?string>, threads: Thread[]}} State
 * @typedef {{title: string, columns: number, cells: string[], links: number[], notes: string[],
 *            traces: Trace[], files: {path: string, text: string}[]}} Report
 */

/** @type {(id: string) => HTMLElement} */
const byId = (id) => document.getElementById(id);

/** @type {Report} */
const report = JSON.parse(byId("data").textContent);

// The page of several files shows either their table or one trace.
const isOfClass = report.links.length > 0;

const VERDICTS = ["holds", "bounded", "violated", "unknown", "skipped", "pass", "fail"];
const PHASES = {
  start: "in lock()", enter: "critical section", leave: "in unlock()", idle: "idle",
  finish: "finished", fail: "failed",
};

const player = {
  /** @type {?Trace} */ trace: null,
  played: 0,
  folded: 0, // the rows of the set-up, while one row stands for them
  /** @type {HTMLElement[]} */ rowElements: [],
  /** @type {Map<string, HTMLElement>} by file and line */ lineElements: new Map(),
};

/** @type {(tag: string, className: string, ...children: (Node|string)[]) => HTMLElement} */
function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

/** @type {(row: Row) => boolean} */
const reachesMemory = (row) =>
  row.op === "flush" || row.op === "update" || (row.op === "write" && !row.buffered);

/**
 * The first access to a location tells its first value, unless it had none.
 * @type {(trace: Trace) => Map<string, ?string>}
 */
function initialMemory(trace) {
  const memory = new Map();
  for (const row of trace.rows)
    if (["read", "write", "update"].includes(row.op) && !memory.has(row.location))
      memory.set(row.location, row.op === "read" ? row.value : row.old);
  return new Map([...memory].sort(([a], [b]) => `${a}`.localeCompare(b, "en", {numeric: true})));
}

/** @type {(trace: Trace, played: number) => State} */
function stateAfter(trace, played) {
  const memory = initialMemory(trace);
  const isLock = trace.rows.some((row) => row.op === "start");
  const phase = isLock ? "idle" : "running";
  const threads = trace.threads.map(() => ({phase, buffer: [], at: null}));
  for (const row of trace.rows.slice(0, played)) {
    const thread = threads[row.lane];
    if (row.op === "write" && row.buffered) thread.buffer.push(row);
    if (row.op === "flush") thread.buffer.shift();
    if (!row.stale && (reachesMemory(row) || (row.op === "read" && !row.buffered)))
      memory.set(row.location, row.value);
    for (const holding of row.leaves ?? []) {
      if (holding.thread === undefined) memory.set(holding.location, holding.value);
      else threads[trace.threads.indexOf(holding.thread)].buffer[holding.place] = holding;
    }
    thread.phase = row.op === "end" ? row.action : PHASES[row.op] ?? thread.phase;
    if (row.line && row.op !== "flush") thread.at = row;
    else if (row.op === "idle" || row.op === "finish") thread.at = null;
  }
  return {memory, threads};
}

/**
 * Scrolls only the panel, where scrollIntoView would move the page too.
 * @type {(panel: HTMLElement, element: HTMLElement) => void}
 */
function reveal(panel, element) {
  const outer = panel.getBoundingClientRect();
  const inner = element.getBoundingClientRect();
  if (inner.top < outer.top + 2 * inner.height || inner.bottom > outer.bottom - inner.height)
    panel.scrollTop += (inner.top + inner.bottom - outer.top - outer.bottom) / 2;
  const action = element.querySelector(".action")?.getBoundingClientRect();
  if (action && (action.left < outer.left || action.right > outer.right))
    panel.scrollLeft += (action.left + action.right - outer.left - outer.right) / 2;
}

/** @type {(row: Row) => HTMLElement} */
function actionElement(row) {
  const isBuffered = row.op === "write" && row.buffered;
  const action = make("div", `action ${row.tone}${isBuffered ? " buffered" : ""}`, row.action);
  if (row.remark) action.append(make("small", "", row.remark));
  return action;
}

/** @type {(trace: Trace, words: string) => HTMLElement} */
function loopEdge(trace, words) {
  const cell = make("td", "", words);
  cell.colSpan = trace.threads.length + 1;
  return make("tr", "loop-edge", cell);
}

/** @type {(trace: Trace) => HTMLElement} */
function setupRow(trace) {
  const cell = make("td", "", `${player.folded ? "\u25b8" : "\u25be"} ${trace.setupWords}`);
  cell.colSpan = trace.threads.length + 1;
  const element = make("tr", "setup", cell);
  element.addEventListener("click", () => {
    player.folded = trace.setup - player.folded;
    buildLanes(trace);
    play(player.played);
  });
  return element;
}

/** @type {(trace: Trace) => void} */
function buildLanes(trace) {
  const body = make("tbody", "", ...trace.setup > 0 ? [setupRow(trace)] : []);
  const inside = new Set();
  player.rowElements = trace.rows.map((row, index) => {
    if (row.op === "enter") inside.add(row.lane);
    const cells = trace.threads.map((_, lane) => make("td", inside.has(lane) ? "inside" : ""));
    if (row.op === "leave") inside.delete(row.lane);
    // A leap belongs to no one thread.
    if (row.leaves) cells[0].colSpan = cells.splice(1).length + 1;
    cells[row.leaves ? 0 : row.lane].append(actionElement(row));
    const kind = row.loop ? "step loop" : row.lap || row.leaves ? "step lap" : "step";
    const element = make("tr", kind, make("td", "", row.number), ...cells);
    element.hidden = index < player.folded;
    element.addEventListener("click", () => play(index + 1));
    if (row.loop && !trace.rows[index - 1]?.loop) body.append(loopEdge(trace, "the loop starts"));
    body.append(element);
    if (row.loop && !trace.rows[index + 1]?.loop)
      body.append(loopEdge(trace, `\u21bb ${trace.loopWords}`));
    return element;
  });
  const headings = trace.threads.map((thread) => make("th", "", `thread ${thread}`));
  const head = make("thead", "", make("tr", "", make("th", ""), ...headings));
  byId("lanes").replaceChildren(head, body);
}

/** @type {(file: number) => void} */
function addSource(file) {
  if (player.lineElements.has(`${file}:1`)) return;
  const {path, text} = report.files[file];
  const table = make("table", "");
  syntaxLines(text).forEach((pieces, index) => {
    const code = pieces.map((piece) => piece.kind ? make("span", piece.kind, piece.text) : piece.text);
    const isCode = pieces.some((piece) => piece.kind !== "comment" && piece.text.trim());
    const line = make("tr", isCode ? "has-code" : "", make("td", "marks"),
                      make("td", "number", `${index + 1}`), make("td", "code", ...code));
    player.lineElements.set(`${file}:${index + 1}`, line);
    table.append(line);
  });
  byId("source").append(make("h3", "", path), text ? table : make("h3", "", "could not be read"));
}

/**
 * Leaves the opening comment above the edge, even where the whole file would fit.
 * @type {(trace: Trace) => void}
 */
function buildSource(trace) {
  const source = byId("source");
  player.lineElements.clear();
  source.replaceChildren();
  for (const row of trace.rows) if (row.line) addSource(row.file);
  const first = source.querySelector(".has-code");
  if (first) source.scrollTop += first.getBoundingClientRect().top -
    source.getBoundingClientRect().top - source.firstChild.offsetHeight;
}

/**
 * The calls that led to the step, from the outermost in. Each shows its line when clicked.
 * @type {(current: ?Row) => void}
 */
function drawCalls(current) {
  byId("calls").replaceChildren(...[...current?.calls ?? []].reverse().map(({name, file, line}) => {
    const place = `${report.files[file].path.replace(/.*\//, "")}:${line}`;
    const button = make("button", "", `${name}() `, make("small", "", place));
    button.addEventListener("click", () => {
      addSource(file);
      const element = player.lineElements.get(`${file}:${line}`);
      byId("source").querySelector(".current")?.classList.remove("current");
      element?.classList.add("current");
      if (element) reveal(byId("source"), element);
    });
    return button;
  }));
}

/** @type {(state: State, current: ?Row) => void} */
function drawSource(state, current) {
  for (const mark of byId("source").querySelectorAll(".mark")) mark.remove();
  byId("source").querySelector(".current")?.classList.remove("current");
  const lineOf = (row) => row && player.lineElements.get(`${row.file}:${row.line}`);
  state.threads.forEach((thread, lane) => {
    const kind = lane === current?.lane ? "mark moving" : "mark";
    lineOf(thread.at)?.firstChild.append(make("span", kind, `T${player.trace.threads[lane]}`));
  });
  lineOf(current)?.classList.add("current");
  const {rows} = player.trace;
  const focus = lineOf(current) || lineOf(rows.slice(player.played).find((row) => row.line)) ||
    lineOf(rows.findLast((row) => row.line));
  if (focus) reveal(byId("source"), focus);
}

/** @type {(state: State, current: ?Row) => void} */
function drawState(state, current) {
  byId("memory").replaceChildren(...[...state.memory].map(([location, value]) => {
    const isChanged = current && (reachesMemory(current) ? [current] : current.leaves ?? [])
      .some((write) => write.location === location && write.thread === undefined);
    return make("tr", isChanged ? "changed" : "", make("td", "", location),
                make("td", "", value ?? make("em", "", "uninitialised")));
  }));
  byId("threads").replaceChildren(...state.threads.map((thread, lane) => {
    const stores = thread.buffer.map((row) =>
      make("span", "store", `${row.location} = ${row.value}`));
    return make("tr", "", make("td", "", `T${player.trace.threads[lane]}`),
                make("td", "", make("div", "", thread.phase), ...stores));
  }));
}

/** @type {(current: ?Row) => string} */
function statusOf(current) {
  if (!current) return "Before the first step. Use the arrow keys, or click a step.";
  if (current.leaves) return current.action[0].toUpperCase() + current.action.slice(1);
  const step = current.number ? `Step ${current.number}, thread` : "Thread";
  return `${step} ${player.trace.threads[current.lane]}: ${current.action}`;
}

/**
 * Shows the state after this many rows.
 * @type {(played: number) => void}
 */
function play(played) {
  const {rows} = player.trace;
  player.played = Math.max(player.folded, Math.min(played, rows.length));
  const current = player.played > player.folded ? rows[player.played - 1] : null;
  player.rowElements.forEach((element, index) => {
    element.classList.toggle("current", index === player.played - 1);
    element.classList.toggle("future", index >= player.played);
  });
  const state = stateAfter(player.trace, player.played);
  drawState(state, current);
  drawCalls(current);
  drawSource(state, current);
  byId("status").textContent = statusOf(current);
  byId("first").disabled = byId("back").disabled = player.played === player.folded;
  byId("last").disabled = byId("next").disabled = player.played === rows.length;
  if (rows.length > 0)
    reveal(byId("lanes-panel"), player.rowElements[Math.max(player.played - 1, player.folded)]);
}

/** @type {(index: number, played: number) => void} */
function showTrace(index, played) {
  const trace = player.trace = report.traces[index];
  [...byId("traces").children].forEach((button, other) =>
    button.setAttribute("aria-current", `${other === index}`));
  byId("trace-title").textContent = trace.title ?? "";
  byId("cause").textContent = trace.cause ?? "";
  byId("again").hidden = !trace.rows.some((row) => row.loop);
  byId("threads-heading").textContent =
    trace.rows.some((row) => row.buffered) ? "Threads and store buffers" : "Threads";
  byId("calls").hidden = !trace.rows.some((row) => row.calls);
  byId("player").hidden = false;
  player.folded = trace.unfolded || (played > 0 && played <= trace.setup) ? 0 : trace.setup;
  buildLanes(trace);
  buildSource(trace);
  play(played);
}

/** @type {(words: string, index: number) => HTMLElement} */
function summaryCell(words, index) {
  const verdict = index % report.columns > 0 && words.split(" ")[0];
  const cell = make("td", VERDICTS.includes(verdict) ? verdict : "", words);
  if (!report.links[index]) return cell;
  const link = make("a", "", words);
  link.href = `#trace=${report.links[index]}`;
  cell.replaceChildren(link);
  return cell;
}

/** @type {() => void} */
function buildSummary() {
  document.title = `${report.title} - picklock`;
  byId("title").textContent = report.title;
  for (let start = 0; start < report.cells.length; start += report.columns) {
    const cells = report.cells.slice(start, start + report.columns).map((words, column) =>
      start === 0 ? make("th", "", words) : summaryCell(words, start + column));
    byId("verdicts").append(make("tr", "", ...cells));
  }
  byId("notes").append(...report.notes.map((note) => make("p", "", note)));
  byId("traces").hidden = isOfClass || report.traces.length < 2;
  report.traces.forEach((trace, index) => {
    const label = trace.title?.replace(/, in .*/, "") ?? `Trace ${index + 1}`;
    const button = make("button", "", label);
    button.addEventListener("click", () => showTrace(index, 0));
    byId("traces").append(button);
  });
}

/** @type {() => void} */
function connectControls() {
  const commands = {
    first: () => play(0),
    back: () => play(player.played - 1),
    next: () => play(player.played + 1),
    last: () => play(Infinity),
    again: () => byId("again").hidden || play(player.trace.rows.findIndex((row) => row.loop) + 1),
  };
  // A presenter's remote control sends PageUp and PageDown.
  const keys = {
    Home: "first", ArrowLeft: "back", ArrowUp: "back", PageUp: "back", l: "again", L: "again",
    End: "last", ArrowRight: "next", ArrowDown: "next", PageDown: "next",
  };
  for (const [id, command] of Object.entries(commands)) byId(id).addEventListener("click", command);
  document.addEventListener("keydown", (event) => {
    if (byId("player").hidden) return;
    if (!keys[event.key] || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    commands[keys[event.key]]();
  });
}

/** @type {() => void} */
function connectTheme() {
  const {dataset} = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)");
  const follow = () => { dataset.theme = system.matches ? "dark" : "light"; };
  follow();
  system.addEventListener("change", follow);
  byId("theme").addEventListener("click", () => {
    dataset.theme = dataset.theme === "dark" ? "light" : "dark";
  });
}

/**
 * A link can open the page at a moment: #trace=2&step=5, or #step=end.
 * @type {() => void}
 */
function followLink() {
  const link = new URLSearchParams(location.hash.slice(1));
  const wanted = Number(link.get("trace")) - 1;
  const showsTable = isOfClass && !(wanted in report.traces);
  document.body.classList.toggle("bare", showsTable);
  byId("all").hidden = !isOfClass || showsTable;
  byId("player").hidden = showsTable;
  if (showsTable) return;
  const index = wanted in report.traces ? wanted : 0;
  const step = link.get("step");
  const row = report.traces[index].rows.findIndex(({number}) => number && number === step);
  showTrace(index, step === "end" ? Infinity : row + 1);
}

connectTheme();
buildSummary();
document.body.classList.toggle("class", isOfClass);
document.body.classList.toggle("bare", report.traces.length === 0);
if (report.traces.length > 0) {
  connectControls();
  followLink();
  addEventListener("hashchange", followLink);
}
