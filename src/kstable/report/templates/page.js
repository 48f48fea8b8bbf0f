const MOST_PRINTED = 300; // A longer table prints as it is shown, since a city would take a hundred pages.
const rows = [...document.querySelectorAll("#agents tbody tr")];
const [search, count, more] = ["search", "count", "more"].map((id) => document.getElementById(id));
const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const texts = rows.map((row) => plain([...row.cells].map((cell) => cell.textContent).join("\n")));
let most = 25;

function show() {
  const wanted = plain(search.value.trim());
  let found = 0;
  rows.forEach((row, place) => {
    row.hidden = !texts[place].includes(wanted);
    found += !row.hidden;
    row.classList.toggle("folded", found > most);
  });
  count.textContent = `${Math.min(found, most).toLocaleString("en")} of ${found.toLocaleString("en")} shown`;
  more.hidden = found <= most;
}

document.body.classList.toggle("prints-all", rows.length <= MOST_PRINTED);
search.addEventListener("input", show);
more.addEventListener("click", () => {
  most = Infinity;
  show();
});
show();
