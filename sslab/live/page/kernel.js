// In JupyterLab, a lab outlives its kernel: after a restart it asks the new kernel for a partner.

/** Returns a function that gives the reason for the kernel's silence. */
export function outliveKernel(link, model) {
  const manager = model.widget_manager, { name, opening } = link.lab;
  let kernel = manager?.kernel, orphan = false, asking = false;
  const watch = () => kernel?.statusChanged.connect((_, status) => (orphan ||= /restarting|dead/.test(status)));
  watch();

  async function revive() {
    const given = [name, opening.settings].map((value) => JSON.stringify(JSON.stringify(value)));
    const request = kernel.requestExecute({
      code: "",
      store_history: false,
      user_expressions: { id: `__import__("sslab.labs").labs._revive(${given})` },
    });
    const { content } = await request.done;
    link.connect(await manager.get_model(content.user_expressions.id.data["text/plain"].slice(1, -1)));
    orphan = false;
  }

  link.on("silent", () => {
    if (manager?.kernel && manager.kernel !== kernel) {
      [kernel, orphan] = [manager.kernel, true];
      watch();
    }
    // A socket can seem open and carry nothing. A kernel that is running a cell has its reason.
    const lost = kernel?.connectionStatus === "disconnected" || (kernel?.status === "idle" && !orphan);
    if (lost && !kernel.isDisposed && performance.now() - (window.sslabPage.reconnected ?? 0) > 10000) {
      window.sslabPage.reconnected = performance.now();
      kernel.reconnect().catch(() => {});
    }
    if (!orphan || !name || asking || !kernel || kernel.isDisposed) return;
    asking = true;
    revive().catch(() => {}).finally(() => (asking = false));
  });
  return () => (orphan && !name) || !manager?.kernel
    ? "Its kernel has ended. Run the cell again."
    : "The kernel is busy or out of reach, and the lab keeps trying.";
}
