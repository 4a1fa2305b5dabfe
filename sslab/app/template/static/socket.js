// A page's own websocket to its kernel, with which labs need not wait for Voilà to start.
//
// It speaks as much of Jupyter's protocol as a lab needs: custom messages, to and from a widget.

const PROTOCOL = "v1.kernel.websocket.jupyter.org";
const encoder = new TextEncoder(), decoder = new TextDecoder();

// A message is a count of offsets, those offsets, and the parts between them: the channel, the
// header, the parent's header, the metadata, the content and any buffers. Numbers have 64 bits.
function pack(parts) {
  const offsets = [8 * (parts.length + 2)];
  for (const part of parts) offsets.push(offsets.at(-1) + part.byteLength);
  const bytes = new Uint8Array(offsets.at(-1)), numbers = new DataView(bytes.buffer);
  [offsets.length, ...offsets].forEach((number, i) => numbers.setUint32(8 * i, number, true));
  parts.forEach((part, i) => bytes.set(new Uint8Array(part), offsets[i]));
  return bytes;
}

function unpack(buffer) {
  const numbers = new DataView(buffer), number = (i) => numbers.getUint32(8 * i, true);
  const part = (_, i) => new Uint8Array(buffer, number(i + 1), number(i + 2) - number(i + 1));
  return Array.from({ length: number(0) - 1 }, part);
}

/** Its `connectionStatus` and `reconnect` are those of Voilà's connection, which it stands in for. */
export class Socket {
  #session = crypto.getRandomValues(new Uint32Array(4)).join("-");
  #listeners = new Map();
  #waiting = [];
  #sent = 0;
  #url;
  #socket;

  constructor(path) {
    this.#url = `${location.origin.replace("http", "ws")}${path}?session_id=${this.#session}`;
    this.reconnect();
  }

  get connectionStatus() {
    return ["connecting", "connected"][this.#socket.readyState] ?? "disconnected";
  }

  async reconnect() {
    this.#socket?.close();
    this.#socket = Object.assign(new WebSocket(this.#url, PROTOCOL), {
      binaryType: "arraybuffer",
      onopen: () => this.#flush(),
      onmessage: ({ data }) => this.#hear(unpack(data)),
    });
  }

  /** What a lab takes for its widget's model. */
  model(id, lab) {
    return {
      get: () => lab,
      on: (_, listener) => this.#listeners.set(id, listener),
      send: (content, _, buffers = []) => this.#send({ comm_id: id, data: { method: "custom", content } }, buffers),
    };
  }

  #send(content, buffers) {
    const session = this.#session, date = new Date().toISOString();
    const header = { msg_id: `${session}-${++this.#sent}`, msg_type: "comm_msg", session, username: "", date, version: "5.3" };
    const texts = ["shell", ...[header, {}, { quiet: true }, content].map((part) => JSON.stringify(part))];
    this.#waiting.push(pack([...texts.map((text) => encoder.encode(text)), ...buffers]));
    this.#flush();
  }

  #flush() {
    if (this.connectionStatus === "connected") for (const message of this.#waiting.splice(0)) this.#socket.send(message);
  }

  #hear([, , , , content, ...buffers]) {
    const { comm_id: id, data } = JSON.parse(decoder.decode(content));
    if (data?.method === "custom") this.#listeners.get(id)?.(data.content, buffers);
  }
}
