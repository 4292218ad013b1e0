// @ts-nocheck
// Requests to the app's own server. Every address begins with the launch token, as this file's own does.

const BASE = new URL("../../", import.meta.url);

export function address(path, query = {}) {
  const url = new URL(path, BASE);
  url.search = new URLSearchParams(query);
  return url.href;
}

/** Gives { answer } or { refused: messages }; or { lost: true } if the server has stopped. */
export async function ask(path, body = {}) {
  const json = { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } };
  try {
    const content = body instanceof FormData ? { body } : json;
    const reply = await fetch(address(`api/${path}`), { method: "POST", ...content });
    if (reply.headers.get("Content-Type")?.includes("json")) return await reply.json();
    return reply.status === 403 ? { lost: true } : refusal(`The request failed: ${reply.statusText}.`);
  } catch {
    return { lost: true };
  }
}

export function refusal(text, advice = "") {
  return { refused: [{ level: "error", text, advice, where: "", place: { key: [], rows: [] } }] };
}
