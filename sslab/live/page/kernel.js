// In JupyterLab, a lab outlives its connection and its kernel.
//
// Silence has three causes: a cell is running, the socket seems open and carries nothing, or the
// kernel is a new one that does not know the lab. The page may have missed the news of any of them,
// and a remedy may itself be lost. So it takes the two remedies in turn until the lab is answered.

const TRY_AGAIN = 8000; // ms that a remedy is given to work

/** Whether a cell is running. What the page last heard may be from before a cut. */
async function runsACell(kernel) {
  if (kernel.status !== "busy") return false;
  const { baseUrl, token } = kernel.serverSettings, headers = token ? { Authorization: `token ${token}` } : {};
  const asked = fetch(`${baseUrl}api/kernels/${kernel.id}`, { headers, cache: "no-store", signal: AbortSignal.timeout(4000) });
  return asked.then((answer) => answer.json()).then((now) => now.execution_state === "busy", () => false);
}

/** Returns a function that gives the reason for the kernel's silence. */
export function outliveKernel(link, model) {
  const manager = model.widget_manager, { name, opening } = link.lab, page = window.sslabPage;
  let kernel = manager?.kernel, orphan = false, blameKernel = false, lastTry = -Infinity;
  const believe = (ended) => ([orphan, blameKernel, lastTry] = [ended, ended, -Infinity]);
  const watch = () => kernel?.statusChanged.connect((_, status) => /restarting|dead/.test(status) && believe(true));
  watch();
  link.on("state", () => believe(false));

  async function revive() {
    const given = [name, opening.settings].map((value) => JSON.stringify(JSON.stringify(value)));
    const request = kernel.requestExecute({
      code: "",
      store_history: false,
      user_expressions: { id: `__import__("sslab.labs").labs._revive(${given})` },
    });
    const { content } = await request.done;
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
    } else if (now - (page.reconnected ?? -Infinity) > TRY_AGAIN) { // The page's labs share one socket.
      page.reconnected = now;
      kernel.reconnect().catch(() => {});
    }
  });
  return () => (orphan && !name) || !manager?.kernel
    ? "Its kernel has ended. Run the cell again."
    : "The kernel is busy or out of reach, and the lab keeps trying.";
}
