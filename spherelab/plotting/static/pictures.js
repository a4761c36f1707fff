import { unpack } from "./unpack.js";

/** Fetches PyVista's pictures from the server, one at a time and always the newest wanted. */
export class Pictures {
  constructor(model, canvas, changed) {
    Object.assign(this, { model, shown: null, waiting: null, failed: false });
    this.serial = unpack(model.picture)?.request ?? 0;
    model.on("picture", async () => {
      const { request, png } = unpack(model.picture);
      if (request !== this.serial) return;
      this.failed = png.length === 0;
      if (!this.failed) {
        const bitmap = await createImageBitmap(new Blob([png], { type: "image/png" }));
        [canvas.width, canvas.height] = [bitmap.width, bitmap.height];
        canvas.getContext("2d").drawImage(bitmap, 0, 0);
        bitmap.close();
      }
      this.shown = this.failed ? null : this.waiting;
      this.waiting = null;
      changed();
    });
  }

  /** Asks for `shot`, unless it is on screen. `version` stands for all else that it depends on. */
  want(shot, version) {
    const key = JSON.stringify([shot, version]);
    if (this.failed || this.waiting || key === this.shown) return;
    this.waiting = key;
    this.model.send_msg({ kind: "picture", request: ++this.serial, ...shot });
  }

  /** Forgets the picture and any failure, so that choosing PyVista again tries afresh. */
  reset() {
    this.shown = null;
    this.failed = false;
  }
}
