"use strict";
// Users' text reaches the page only through textContent.
const byId = (id) => document.getElementById(id);
const { stock: { words }, boards } = JSON.parse(byId("data").textContent);
const traces = boards.flatMap((board, index) => board.traces.map((trace) => ({ ...trace, board, index })));
const netPanels = [...document.querySelectorAll(".nets")];
let trace, path, position;

function element(tag, text, className) {
  const made = document.createElement(tag);
  made.textContent = text;
  if (className) made.className = className;
  return made;
}

function link(text, action) {
  const item = element("li", "");
  item.appendChild(element("button", text)).onclick = action;
  return item;
}

function pathTo(end) {
  const nodes = [];
  for (let node = end; node !== null; node = trace.board.nodes[node].parent) nodes.push(node);
  return nodes.reverse();
}

function chooseTrace(number, step) {
  trace = traces[number] ?? traces[0];
  byId("trace").selectedIndex = traces.indexOf(trace);
  netPanels.forEach((panel, index) => (panel.hidden = index !== trace.index));
  path = pathTo(trace.end);
  go(step);
}

function visit(node) {
  if (!path.includes(node)) {
    path = pathTo(node);
    byId("trace").selectedIndex = -1;
  }
  go(path.indexOf(node));
}

function go(step) {
  position = Math.max(0, Math.min(step, path.length - 1));
  const { nodes, slots } = trace.board;
  const node = nodes[path[position]];
  const values = slots.map(([, value]) => value);
  let before;
  for (const earlier of path.slice(0, position + 1)) {
    before = nodes[earlier].changes.map(([slot]) => values[slot]);
    for (const [slot, value] of nodes[earlier].changes) values[slot] = value;
  }
  showStep(node, before);
  showTree(node);
  showState(node, values);
  showDiagram(node);
}

function showStep(node, before) {
  const { nodes, slots } = trace.board;
  const isLast = position === path.length - 1;
  byId("position").textContent = `Step ${position} of ${path.length - 1}`;
  byId("first").disabled = byId("back").disabled = position === 0;
  byId("last").disabled = byId("next").disabled = isLast;
  byId("caption").textContent = words[node.says];
  const flags = (node.flags ?? []).filter(([, broken]) => broken);
  byId("flags").replaceChildren(...flags.map(([text]) => element("p", `⚠ ${words[text]}`, "broken")));
  if (isLast && path[position] === trace.end && trace.loops_to !== null) {
    byId("flags").append(element("p", `This is the state after step ${trace.loops_to} again.`));
  }
  const list = byId("steps");
  list.replaceChildren(...path.map((each, step) => link(words[nodes[each].says], () => go(step))));
  const current = list.children[position];
  current.setAttribute("aria-current", "step");
  list.scrollTop = current.offsetTop - list.clientHeight / 2;
  const details = [
    `Event: ${words[node.event]}`,
    ...(node.routes === undefined ? [] : [`Routes set: ${words[node.routes]}`]),
    ...node.changes.map(([slot, value], at) => `${words[slots[slot][0]]}: ${words[before[at]]} → ${words[value]}`),
    ...node.fired.map(([text]) => `Fired ${words[text]}`),
    ...(node.flags ?? []).map(([text]) => words[text]),
  ];
  byId("details").replaceChildren(...details.map((text) => element("li", text)));
}

function showTree(node) {
  const { numbered, note } = trace.board;
  const here = path[position];
  const name = (other) => (other < numbered ? `state ${other}` : "a state of a trace");
  byId("place").textContent = `State tree: ${name(here)}`;
  byId("note").textContent = note;
  const items = node.parent === null ? [] : [link(`↑ up to ${name(node.parent)}`, () => visit(node.parent))];
  for (const [text, target] of node.out ?? []) {
    if (target === null) items.push(element("li", `${words[text]} → not on this page`));
    else if (target === here) items.push(element("li", `${words[text]} → no change`));
    else items.push(link(`${words[text]} → ${name(target)}`, () => visit(target)));
  }
  if (!node.out?.length) items.push(element("li", node.out ? "No step is possible." : "Its steps are not on this page."));
  byId("out").replaceChildren(...items);
}

function showState(node, values) {
  const changed = new Set(node.changes.map(([slot]) => slot));
  const line = ([name], slot) => element("li", `${words[name]} = ${words[values[slot]]}`, changed.has(slot) && "changed");
  byId("state").replaceChildren(...trace.board.slots.map(line));
  const panel = netPanels[trace.index];
  for (const token of panel.querySelectorAll(".token")) {
    const { slot, place, count } = token.dataset;
    const tokens = count === undefined ? Number(words[values[slot]] === place) : Number(words[values[count]]);
    token.textContent = tokens > 1 ? tokens : "●".repeat(tokens);
  }
  const fired = new Set(node.fired.map(([, name]) => name));
  for (const each of panel.querySelectorAll("[data-fired]")) each.classList.toggle("fired", fired.has(each.dataset.fired));
  for (const net of panel.children) net.classList.toggle("moved", net.querySelector(".fired") !== null);
}

function showDiagram(node) {
  const figure = byId("diagram");
  if (!figure) return;
  const shapes = byId("shapes").children;
  const shown = (node.shapes ?? []).map((shape) => shapes[shape].cloneNode(true));
  byId("overlay").replaceChildren(...shown);
  // A wide diagram scrolls to what is painted last: the hazard, or else a train.
  const [focus, frame] = [shown.at(-1)?.getBoundingClientRect(), figure.getBoundingClientRect()];
  if (focus && /^(!|T\d)/.test(shown.at(-1).textContent) && (focus.left < frame.left || focus.right > frame.right - 100)) {
    figure.scrollLeft += focus.left - frame.left - frame.width / 2;
  }
}

const moves = {
  first: () => go(0),
  back: () => go(position - 1),
  next: () => go(position + 1),
  last: () => go(path.length - 1),
};
for (const [id, move] of Object.entries(moves)) byId(id).onclick = move;
document.addEventListener("keydown", (event) => {
  const move = { Home: moves.first, ArrowLeft: moves.back, ArrowRight: moves.next, End: moves.last }[event.key];
  if (move && !event.altKey && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    move();
  }
});
byId("trace").replaceChildren(...traces.map((each) => element("option", each.title)));
byId("trace").onchange = (event) => chooseTrace(event.target.selectedIndex, 0);

// report.html#trace=2&step=5 opens there.
function followAddress() {
  const wanted = new URLSearchParams(location.hash.slice(1));
  chooseTrace(parseInt(wanted.get("trace")) - 1, parseInt(wanted.get("step")) || 0);
}
window.addEventListener("hashchange", followAddress);
followAddress();
