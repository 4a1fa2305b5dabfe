// Tells the kernel how much room the picture has, whenever that changes.

const USUAL_TYPE = 14; // pixels
const LEAST_ROOM = 320; // pixels, beside the controls. With less, the lab would rather scroll.
const STEADY = 120; // ms for which a size must last before a picture is drawn for it

/** Watch the element that the picture is to fill. Returns a function that stops it. */
export function watchScreen(holder, caption, link) {
  const lab = holder.closest(".sslab-lab"), body = holder.closest(".sslab-body");
  let timer, resolution, told;

  function measure() {
    const width = Math.floor(holder.getBoundingClientRect().width), style = getComputedStyle(lab);
    if (!width) return;
    if (link.screen.still) return soon();
    const reserved = style.getPropertyValue("--sslab-fill"); // Set where a lab is to fill the window.
    const scale = parseFloat(style.fontSize) / USUAL_TYPE;
    const room = 4 * Math.floor(roomFor(width, parseFloat(reserved) || 0) / 4);
    const screen = { width, room, scale, density: devicePixelRatio, fill: Boolean(reserved) };
    if (told === (told = JSON.stringify(screen))) return; // A second view may have asked for another.
    lab.style.setProperty("--room", `${room}px`);
    link.look(screen);
  }

  function roomFor(width, reserved) {
    // Unlike innerHeight, this is steady as a phone scrolls. A notebook has only a part of the window.
    const tall = (lab.closest(".jp-WindowedPanel-outer") ?? document.documentElement).clientHeight;
    if (getComputedStyle(body).display === "flex") return Math.max(200, tall * (width < 500 ? 0.45 : 0.55));
    const words = lab.offsetHeight - body.offsetHeight + caption.offsetHeight + 8;
    const pager = holder.offsetHeight - holder.firstElementChild.offsetHeight;
    return Math.max(tall - reserved - words - pager, Math.min(LEAST_ROOM, tall - 50));
  }

  function soon() {
    clearTimeout(timer);
    timer = setTimeout(measure, STEADY);
  }

  function watchDensity() {
    resolution = Object.assign(matchMedia(`(resolution: ${devicePixelRatio}dppx)`), {
      onchange: () => ((resolution.onchange = null), watchDensity(), soon()),
    });
  }

  const sizes = new ResizeObserver(() => (told ? soon() : measure()));
  for (const element of [lab, caption]) sizes.observe(element);
  addEventListener("resize", soon);
  watchDensity();
  return () => {
    sizes.disconnect();
    removeEventListener("resize", soon);
    resolution.onchange = null;
    clearTimeout(timer);
  };
}
