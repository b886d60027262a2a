// The table of all runs. Only one page of rows is ever in the document, so size does not matter.
(async () => {
  const PAGE = 50;
  const RAN = "all but unavailable";
  const ANSWERS = {{ answers | tojson }};
  const root = document.getElementById("runs");
  const find = (selector) => root.querySelector(selector);

  const bytes = Uint8Array.from(atob(root.dataset.rows), (c) => c.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const columns = await new Response(stream).json();
  const names = Object.keys(columns);
  // A message gets a line under its run, since in a last column it would be out of sight.
  const headings = names.filter((name) => name !== "message");
  const isText = Object.fromEntries(
    names.map((name) => [name, columns[name].some((value) => typeof value === "string")]),
  );
  const order = (columns.status ?? []).map((_, row) => row);
  const words = order.map((row) =>
    names.map((name) => (isText[name] && columns[name][row]) || "").join(" ").toLowerCase(),
  );
  const collator = new Intl.Collator("en", { numeric: true });
  const distinct = (name) =>
    [...new Set(columns[name])].filter((value) => value !== null).sort(collator.compare);
  let matching = order;
  let start = 0;

  function shown(value) {
    if (typeof value !== "number") return value ?? "";
    if (Number.isInteger(value) && value < 1e15) return value.toLocaleString("en");
    return value < 1e-3 || value >= 1e15 ? value.toExponential() : String(value);
  }

  function showPage() {
    const body = find("tbody");
    body.replaceChildren();
    for (const row of matching.slice(start, start + PAGE)) {
      const line = body.insertRow();
      line.className = ANSWERS.includes(columns.status[row]) ? "run" : "run failed";
      for (const name of headings) {
        const cell = line.insertCell();
        cell.textContent = shown(columns[name][row]);
        if (isText[name]) cell.className = "text";
      }
      if (columns.message?.[row]) {
        const cell = body.insertRow().insertCell();
        Object.assign(cell, { className: "message", colSpan: headings.length });
        cell.textContent = columns.message[row];
      }
    }
    const end = Math.min(start + PAGE, matching.length);
    find("output").textContent = matching.length
      ? `${shown(start + 1)}–${shown(end)} of ${shown(matching.length)} runs`
      : "No runs";
    find(".previous").disabled = start === 0;
    find(".next").disabled = end === matching.length;
  }

  function filter() {
    const wanted = find("input").value.toLowerCase().split(/\s+/);
    const chosen = [...root.querySelectorAll("select")].filter((select) => select.value);
    const passes = (row, { name, value }) =>
      name === "status" && value === RAN
        ? columns.status[row] !== "unavailable"
        : columns[name][row] === value;
    matching = order.filter(
      (row) =>
        wanted.every((word) => words[row].includes(word)) &&
        chosen.every((select) => passes(row, select)),
    );
    start = 0;
    showPage();
  }

  function sortBy(name, heading) {
    const sign = heading.ariaSort === "ascending" ? -1 : 1;
    for (const other of root.querySelectorAll("th")) other.ariaSort = null;
    heading.ariaSort = sign > 0 ? "ascending" : "descending";
    let keys = columns[name];
    if (isText[name]) {
      const ranks = new Map(distinct(name).map((value, rank) => [value, rank]));
      keys = keys.map((value) => ranks.get(value) ?? null);
    }
    // Blanks go last in both directions.
    order.sort((a, b) =>
      keys[a] === null || keys[b] === null
        ? (keys[a] === null) - (keys[b] === null)
        : sign * (keys[a] - keys[b]),
    );
    filter();
  }

  for (const name of headings) {
    const heading = find("thead tr").appendChild(document.createElement("th"));
    heading.className = isText[name] ? "text" : "";
    const button = heading.appendChild(document.createElement("button"));
    button.textContent = name;
    button.onclick = () => sortBy(name, heading);
  }
  for (const name of ["experiment", "solver", "status"].filter((name) => name in columns)) {
    const select = find(".choices").appendChild(document.createElement("select"));
    Object.assign(select, { name, ariaLabel: name, onchange: filter });
    const values = distinct(name);
    if (name === "status" && values.includes("unavailable")) values.unshift(RAN);
    select.append(new Option(`any ${name}`, ""), ...values.map((v) => new Option(v, v)));
  }
  find("input").oninput = filter;
  find(".previous").onclick = () => ((start -= PAGE), showPage());
  find(".next").onclick = () => ((start += PAGE), showPage());
  filter();
})();
