// The two ways to the API: HTTP for `dslag serve`, and a spawned dslag under Cockpit.

/** @import { Transport } from "./types.js" */

export class ApiError extends Error {
  /** @param {{ error: string, fields?: Record<string, string> }} body */
  constructor({ error, fields = {} }) {
    super(error);
    /** What is wrong with each field of the form. */
    this.fields = fields;
  }
}

/**
 * @param {string} token
 * @returns {Transport}
 */
export function overHttp(token) {
  return {
    async call(method, parameters = {}, signal = undefined) {
      const headers = { authorization: `Bearer ${token}`, "content-type": "application/json" };
      const response = await fetch(`api/${method}`, {
        method: "POST",
        headers,
        body: JSON.stringify(parameters),
        signal,
      }).catch((error) => {
        throw signal?.aborted ? error : new Error("dslag does not answer. Is dslag serve still running?");
      });
      const body = await response.json();
      if (!response.ok) throw new ApiError(body);
      return body;
    },
    fileUrl: ({ path }) => `api/file?${new URLSearchParams({ path, token })}`,
  };
}

/**
 * @param {string[]} command Starts the dslag that answers on its standard output.
 * @returns {Transport}
 */
export function throughCockpit(command) {
  /** @type {Map<number, { resolve: (result: unknown) => void, reject: (error: unknown) => void }>} */
  const waiting = new Map();
  /** @type {import("./types.js").CockpitProcess | null} */
  let running = null;
  let calls = 0;

  function start() {
    // Access logs are readable by the server's own user only.
    const process = cockpit.spawn(command, { superuser: "try", err: "message" });
    let partial = "";
    process.stream((data) => {
      const lines = data.split("\n");
      lines[0] = partial + lines[0];
      partial = lines.pop() ?? "";
      for (const answer of lines.map((line) => JSON.parse(line))) {
        const call = waiting.get(answer.id);
        waiting.delete(answer.id);
        if ("result" in answer) call?.resolve(answer.result);
        else call?.reject(new ApiError(answer));
      }
    });
    /** @param {any} cause */
    const ended = (cause) => {
      running = null;
      const reason =
        cause?.problem === "not-found"
          ? "it is not there. Run dslag cockpit install again"
          : cause?.message || "it ended";
      for (const call of waiting.values()) call.reject(new Error(`Cannot run ${command[0]}: ${reason}`));
      waiting.clear();
    };
    process.then(ended, ended);
    return process;
  }

  return {
    call: (method, parameters = {}, signal = undefined) =>
      new Promise((resolve, reject) => {
        const process = (running ??= start());
        const id = ++calls;
        waiting.set(id, { resolve, reject });
        process.input(`${JSON.stringify({ id, method, parameters })}\n`, true);
        signal?.addEventListener("abort", () => {
          if (!waiting.delete(id)) return;
          process.input(`${JSON.stringify({ cancel: id })}\n`, true);
          reject(signal.reason);
        });
      }),
    fileUrl({ path, name, size, format }) {
      const external = {
        "content-type": format === "png" ? "image/png" : "application/octet-stream",
        "content-disposition": `attachment; filename="${name.replace(/[^\w.-]/g, "_")}"`,
      };
      const channel = {
        payload: "fsread1",
        binary: "raw",
        path,
        superuser: "try",
        host: cockpit.transport.host,
        max_read_size: size + 1,
        external,
      };
      const query = btoa(String.fromCharCode(...new TextEncoder().encode(JSON.stringify(channel))));
      return `${new URL(cockpit.transport.uri(`channel/${cockpit.transport.csrf_token}`)).pathname}?${query}`;
    },
  };
}
