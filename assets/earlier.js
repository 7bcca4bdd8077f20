// Loads earlier messages as the conversation is scrolled up.

import { fetchPage } from "./live.js";

let isLoading = false;

async function loadEarlier() {
  const first = document.querySelector("[data-offset]");
  const isDone = !document.getElementById("earlier") || document.body.classList.contains("at-start");
  if (isLoading || isDone || !first) return;
  isLoading = true;
  const page = await fetchPage(`${location.pathname}?before=${first.getAttribute("data-offset")}`);
  isLoading = false;
  if (!page || !first.isConnected) return;
  const top = first.getBoundingClientRect().top;
  first.before(...page.querySelectorAll("[data-offset]"));
  document.body.classList.toggle("at-start", !page.getElementById("earlier"));
  scrollBy(0, first.getBoundingClientRect().top - top);
}

addEventListener("scroll", () => scrollY < 600 && loadEarlier(), { passive: true });

document.addEventListener("click", (event) => {
  if (!(event.target instanceof Element) || !event.target.matches("#earlier")) return;
  event.preventDefault();
  loadEarlier();
});
