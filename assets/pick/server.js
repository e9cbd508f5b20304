// Requests to the page's own routes.
{
  const pick = ((window.seisapp ??= {}).pick ??= {});

  const TIMEOUT_MS = 60_000;

  // A failure carries `status` if the server answered at all.
  pick.post = async (url, body, timeoutMs = TIMEOUT_MS) => {
    const response = await fetch(url, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(timeoutMs),
    }).catch(() => {
      throw new Error("The server does not answer.");
    });
    if (response.ok) return response;
    const answer = await response.json().catch(() => ({}));
    const message = answer.error ?? `The server answered ${response.status}.`;
    throw Object.assign(new Error(message), { status: response.status });
  };
}
