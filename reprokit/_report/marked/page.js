"use strict";
const items = [...document.querySelectorAll("#findings li")];
const boxes = [...document.querySelectorAll("#legend input")];
const byId = (id) => document.getElementById(id);
let current = -1;

// The list has the ticked kinds, and the finding that was last chosen in the text.
function refresh() {
  const kinds = boxes.filter((box) => box.checked).map((box) => box.value);
  items.forEach((item, i) => (item.hidden = i !== current && !kinds.includes(item.dataset.kind)));
  const shown = items.filter((item) => !item.hidden);
  const place = shown.indexOf(items[current]) + 1;
  byId("position").value = place ? `${place} of ${shown.length}` : `${shown.length} listed`;
}

function choose(i, scrollText) {
  document.querySelectorAll(".current").forEach((element) => element.classList.remove("current"));
  current = i;
  refresh();
  items[i].classList.add("current");
  items[i].scrollIntoView({ block: "nearest" });
  byId(`m${i}`)?.classList.add("current");
  if (scrollText) byId(`m${i}`)?.scrollIntoView({ block: "center", inline: "nearest" });
}

function step(forwards) {
  const shown = items.flatMap((item, i) => (item.hidden ? [] : [i]));
  if (!forwards) shown.reverse();
  if (shown.length) choose(shown.find((i) => (forwards ? i > current : i < current)) ?? shown[0], true);
}

document.addEventListener("click", (event) => {
  const target = event.target.closest("a")?.getAttribute("href");
  if (!target) return;
  event.preventDefault();
  choose(Number(target.slice(2)), target[1] === "m");
});
document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key === "n" || event.key === "p") step(event.key === "n");
});
byId("next").addEventListener("click", () => step(true));
byId("previous").addEventListener("click", () => step(false));
byId("legend").addEventListener("change", refresh);
for (const control of [...boxes, document.querySelector("nav")]) control.hidden = false;
refresh();
