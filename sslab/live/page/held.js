// Uploaded files. The browser holds them, so that a reload or a new kernel can have them again.
//
// Only the tab that uploaded a file knows its id. A file is deleted a day after it was last read.

import { randomId } from "./dom.js";

const PIECE = 500_000; // bytes
const DAY = 86_400_000; // ms
const recent = new Map(); // for a browser that refuses storage

function onShelf(work) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("sslab-uploads", 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore("files");
    opening.onerror = reject;
    opening.onsuccess = () => {
      const transaction = opening.result.transaction("files", "readwrite");
      const request = work(transaction.objectStore("files"));
      transaction.oncomplete = () => resolve(request.result);
      transaction.onabort = reject;
      opening.result.close();
    };
  }).catch(() => undefined);
}

function keep(id, file) {
  recent.set(id, file);
  if (recent.size > 3) recent.delete(recent.keys().next().value);
  return onShelf((shelf) => shelf.put({ ...file, read: Date.now() }, id));
}

/** Hold a copy, which later changes to the file on disk cannot spoil. Gives its id. */
export async function holdFile(name, blob) {
  const id = randomId();
  await keep(id, { name, bytes: await blob.arrayBuffer() });
  return id;
}

/** The message and buffers that answer the kernel's request. A file that is lost has no size. */
export async function pieceOf({ file: id, offset }) {
  const file = recent.get(id) ?? (await onShelf((shelf) => shelf.get(id)));
  const piece = { kind: "piece", file: id, offset };
  if (!file) return [piece, []];
  if (!recent.has(id)) keep(id, file);
  return [{ ...piece, name: file.name, size: file.bytes.byteLength }, [file.bytes.slice(offset, offset + PIECE)]];
}

export function forgetOldFiles() {
  onShelf((shelf) => Object.assign(shelf.openCursor(), {
    onsuccess({ target: { result: cursor } }) {
      if (cursor && Date.now() - cursor.value.read > DAY) cursor.delete();
      cursor?.continue();
    },
  }));
}
