// In JupyterLab, a lab outlives its connection and its kernel.
//
// Silence has three causes: a cell is running, the socket seems open and carries nothing, or the
// kernel is a new one that does not know the lab. The page may have missed the news of any of them,
// and a remedy may itself be lost. So it takes the two remedies in turn until the lab is answered.

import { randomId } from "./dom.js";

const TRY_AGAIN = 8000; // ms that a remedy is given to work
const DEAD = 4000; // ms without a message before a socket is given up, with whatever is still in it

/** Whether a cell is running. What the page last heard may be from before a cut. */
async function runsACell(kernel) {
  if (kernel.status !== "busy") return false;
  const { baseUrl, token } = kernel.serverSettings, headers = token ? { Authorization: `token ${token}` } : {};
  const asked = fetch(`${baseUrl}api/kernels/${kernel.id}`, { headers, cache: "no-store", signal: AbortSignal.timeout(4000) });
  if (await asked.then((answer) => answer.json()).then((now) => now.execution_state === "busy", () => false)) return true;
  await new Promise((then) => setTimeout(then, 1000)); // The cell's last words may be on their way.
  return false;
}

/** Returns a function that gives the reason for the kernel's silence. */
export function outliveKernel(link, model) {
  const manager = model.widget_manager, { name, opening } = link.lab, page = window.sslabPage;
  let kernel = manager?.kernel, lastTry = -Infinity, heard = performance.now();
  let orphan = false, blameKernel = false, unheard = false; // The last: a request for a new lab has had no reply.
  const believe = (ended) => ([orphan, blameKernel, unheard, lastTry] = [ended, ended, false, -Infinity]);
  function watch() {
    kernel?.statusChanged.connect((_, status) => /restarting|dead/.test(status) && believe(true));
    kernel?.anyMessage.connect((_, { direction }) => direction === "recv" && (heard = performance.now()));
  }
  watch();
  link.on("state", () => believe(false));

  async function revive() {
    const given = [name, opening.settings].map((value) => JSON.stringify(JSON.stringify(value)));
    const request = kernel.requestExecute({
      code: "",
      store_history: false,
      user_expressions: { id: `__import__("sslab.labs").labs._revive(${given})` },
    });
    unheard = true;
    const { content } = await request.done;
    unheard = false;
    const partner = await manager.get_model(content.user_expressions.id.data["text/plain"].slice(1, -1));
    if (link.silent) link.connect(partner);
  }

  link.on("silent", async () => {
    if (manager?.kernel && manager.kernel !== kernel) {
      kernel = manager.kernel;
      believe(true);
      watch();
    }
    if (!kernel || (await runsACell(kernel)) || kernel.isDisposed || !link.silent) return;
    const now = performance.now();
    if (now - lastTry < TRY_AGAIN) return;
    const reviving = blameKernel && name && kernel.connectionStatus === "connected";
    if (reviving || !blameKernel) [blameKernel, lastTry] = [!blameKernel, now];
    if (reviving) {
      revive().catch(() => {});
    } else if (now - heard > DEAD && now - (page.reconnected ?? -Infinity) > TRY_AGAIN) { // The page's labs share one socket.
      page.reconnected = now;
      // The server keeps a session's line to the kernel for its next socket, even a line that is broken.
      if (unheard) [kernel._clientId, unheard] = [randomId(), false];
      kernel.reconnect().catch(() => {});
    }
  });
  return () => (orphan && !name) || !manager?.kernel
    ? "Its kernel has ended. Run the cell again."
    : "The kernel is busy or out of reach, and the lab keeps trying.";
}
