// Presentation mode: large type. It is kept in this browser, and a link with present=1 turns it on.
(() => {
  const set = (on) => {
    document.documentElement.toggleAttribute("data-presenting", on);
    localStorage.setItem("seisapp-presenting", on ? "1" : "");
    window.dispatchEvent(new Event("resize"));
  };
  const asked = new URLSearchParams(window.location.search).get("present");
  set(asked === null ? Boolean(localStorage.getItem("seisapp-presenting")) : asked === "1");
  document.addEventListener("click", (event) => {
    if (!event.target.closest("#presentation-toggle")) return;
    const on = !document.documentElement.hasAttribute("data-presenting");
    set(on);
    window.seisapp.keepInAddress(["present"], [on ? "1" : null]);
  });
})();
