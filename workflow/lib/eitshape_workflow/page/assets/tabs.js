// Shows the one section that the address names. Without JavaScript, all stand below each other.
"use strict";

function showTab() {
  const links = [...document.querySelectorAll("nav a")];
  const current = links.find((link) => link.hash === location.hash) ?? links[0];
  for (const link of links) {
    link.classList.toggle("current", link === current);
    document.getElementById(`tab-${link.hash.slice(1)}`).hidden = link !== current;
  }
  window.dispatchEvent(new Event("resize")); // a hidden plot has no width
}

window.addEventListener("hashchange", showTab);
showTab();
