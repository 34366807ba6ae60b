// What every page has: its drop-down menu, its warning, and ages that are counted when it is read.
"use strict";

const { root, path: ownPath } = document.body.dataset;
const menu = document.getElementById("menu");

/** Called by state.js, which lists each menu's entries from the latest to the earliest. */
function fillMenu(menus) {
  if (!menu) return;
  const entries = menus[menu.dataset.menu] ?? [];
  const here = entries.findIndex(([, path]) => path === menu.value);
  if (here < 0) return;
  menu.replaceChildren(...entries.map(([label, path]) => new Option(label, path)));
  menu.selectedIndex = here;
  // The fragment gives the keyboard's focus back to the same control on the next page.
  menu.onchange = () => location.assign(`${root}${menu.value}#menu`);
  addEventListener("pageshow", () => (menu.selectedIndex = here));
  for (const [id, entry] of [["earlier", entries[here + 1]], ["later", entries[here - 1]]]) {
    const link = document.getElementById(id);
    if (entry) link.href = `${root}${entry[1]}#${id}`;
    if (location.hash === `#${id}`) link.focus();
  }
}

/** Called by state.js too, with the warning of each page that has one. */
function showWarning(warnings) {
  const notice = document.getElementById("warning");
  notice.lastElementChild.textContent = warnings[ownPath] ?? "";
  notice.hidden = !warnings[ownPath];
}

function showAge(element) {
  const days = Math.floor((Date.now() - Date.parse(element.dataset.day)) / 864e5);
  const [count, unit] =
    days < 60 ? [days, "day"] : days < 730 ? [days / 30.44, "month"] : [days / 365.25, "year"];
  const age = new Intl.RelativeTimeFormat("en", { numeric: "auto" }).format(-Math.floor(count), unit);
  const behind = days > Number(element.dataset.due);
  element.textContent = behind ? `▲ ${age}` : age;
  element.classList.toggle("behind", behind);
}

// A browser's cached copy would hide the newest entries.
const state = document.createElement("script");
state.src = `${root}static/state.js?t=${Date.now()}`;
document.head.append(state);
document.querySelectorAll(".age").forEach(showAge);
