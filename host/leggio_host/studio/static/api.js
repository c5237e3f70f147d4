// Requests to the studio's server. A refusal becomes an Error that holds its message.

export async function fetchFrom(route, query, options = {}) {
  const given = Object.entries(query).filter(([, value]) => value !== undefined);
  let response;
  try {
    response = await fetch(`/api/${route}?${new URLSearchParams(given)}`, options);
  } catch {
    throw new Error("The studio has stopped. Run “leggio studio” again; every choice so far is saved.");
  }
  if (!response.ok) throw new Error((await response.json()).error);
  return response;
}

export async function ask(method, route, query, content) {
  const isJson = content !== undefined && !(content instanceof Blob);
  const headers = { "Content-Type": isJson ? "application/json" : "application/octet-stream" };
  const response = await fetchFrom(route, query, { method, headers, body: isJson ? JSON.stringify(content) : content });
  return response.json();
}
