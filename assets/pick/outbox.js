// Edits that the server has not confirmed. They wait in the browser's storage, so they outlast a reload.
// Each has a key of its own, so two tabs cannot overwrite each other's.
{
  const pick = ((window.seisapp ??= {}).pick ??= {});

  const PREFIX = "seisapp-pick-edit ";
  const onlyInMemory = new Set();
  let latest = 0;

  pick.outbox = {
    // Ids sort in the order in which the edits were made.
    newId() {
      latest = Math.max(latest + 1, Date.now() * 100);
      return `${latest}-${crypto.getRandomValues(new Uint32Array(2)).join("-")}`;
    },

    keep(edit) {
      try {
        localStorage.setItem(PREFIX + edit.id, JSON.stringify(edit));
      } catch {
        onlyInMemory.add(edit.id);
      }
    },

    forget(edit) {
      if (!onlyInMemory.delete(edit.id)) localStorage.removeItem(PREFIX + edit.id);
    },

    waiting() {
      try {
        const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
        return keys.sort().map((key) => JSON.parse(localStorage.getItem(key)));
      } catch {
        return [];
      }
    },

    holdsAll: () => onlyInMemory.size === 0,
  };

  window.addEventListener("beforeunload", (event) => pick.outbox.holdsAll() || event.preventDefault());
}
