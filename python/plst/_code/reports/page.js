"use strict";
// Groups are put on the page this many at a time, so that thousands do not slow it.
const PAGE = 40;
const byId = (id) => document.getElementById(id);
const report = JSON.parse(byId("data").textContent);
const number = (value) => value.toLocaleString("en");
let matching = report.groups;
let shown = 0;

// Strings become text nodes, never markup.
function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  for (const child of children) element.append(child);
  return element;
}

const placeName = ([path, first, last, cell]) =>
  `${path}:${first}-${last}${cell ? ` (cell ${cell})` : ""}`;
// For plain text, a name that was changed, and lines that another copy lacks.
const TAGS = [null, "mark", "ins"];

function copyView([lead, ...parts], place) {
  const code = make("pre", "", make("span", "lead", lead));
  for (const [text, how] of parts) code.append(how ? make(TAGS[how], "", text) : text);
  const numbers = code.textContent.split("\n").map((_, index) => place[1] + index);
  const body = make("div", "code", make("pre", "numbers", numbers.join("\n")), code);
  return make("div", "copy", make("h3", "", placeName(place)), body);
}

function groupView(group) {
  const heading = make("h2", "", group.title, group.new ? make("span", "", "new") : "");
  const copies = group.code.map((parts, index) => copyView(parts, group.places[index]));
  const section = make("section", "", heading, make("div", "copies", ...copies));
  const rest = group.places.slice(copies.length).map(placeName);
  if (rest.length) {
    const summary = make("summary", "", `${number(rest.length)} more`);
    section.append(make("details", "rest", summary, make("pre", "", rest.join("\n"))));
  }
  if (group.related.length) {
    const summary = make("summary", "", `Groups that belong to it: ${number(group.related.length)}`);
    const lines = group.related.map(([title, places]) => [title, ...places.map(placeName)].join("\n  "));
    section.append(make("details", "rest", summary, make("pre", "", lines.join("\n"))));
  }
  return section;
}

function showMore() {
  matching.slice(shown, shown + PAGE).forEach((group, index) => {
    if (group.heading && !matching[shown + index - 1]?.heading) {
      byId("groups").append(make("h2", "part", group.heading));
    }
    byId("groups").append(groupView(group));
  });
  shown = Math.min(matching.length, shown + PAGE);
  byId("more").hidden = shown === matching.length;
  byId("status").textContent = `Showing ${number(shown)} of ${number(matching.length)}`;
}

function filter() {
  const wanted = byId("filter").value.toLowerCase();
  const kind = byId("kind").value;
  matching = report.groups.filter((group) => {
    if (kind && (kind === "new" ? !group.new : group.kind !== kind)) return false;
    if (!wanted) return true;
    const code = group.code.map(([lead, ...parts]) => lead + parts.map((part) => part[0]).join(""));
    const places = [...group.places, ...group.related.flatMap((other) => other[1])];
    group.searched ??= [...places.map(placeName), ...code].join("\n").toLowerCase();
    return group.searched.includes(wanted);
  });
  shown = 0;
  byId("groups").replaceChildren();
  showMore();
}

const figures = {
  groups: number(report.groups.length),
  copies: number(report.groups.reduce((sum, group) => sum + group.places.length, 0)),
  "of tokens duplicated": `${report.percent.toFixed(1)}%`,
  files: number(report.files),
  tokens: number(report.tokens),
};
for (const [name, value] of Object.entries(figures)) {
  byId("summary").append(make("div", "", make("dt", "", name), make("dd", "", value)));
}
byId("left-out").textContent = report.left_out;
if (report.groups.some((group) => group.new !== null)) byId("kind").add(new Option("New", "new"));
if (report.skipped.length) {
  const [summary, list] = byId("skipped").children;
  summary.textContent = `Skipped files: ${number(report.skipped.length)}`;
  list.textContent = report.skipped.map((file) => `${file.path}: ${file.reason}`).join("\n");
  byId("skipped").hidden = false;
}
byId("filter").addEventListener("input", filter);
byId("kind").addEventListener("change", filter);
byId("more").addEventListener("click", showMore);
// A link such as report.html#parser opens the page filtered.
try {
  byId("filter").value = decodeURIComponent(location.hash.slice(1));
} catch {
  byId("filter").value = location.hash.slice(1);
}
filter();
