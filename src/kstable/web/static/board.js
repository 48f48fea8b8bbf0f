// The allocation as the server sends it, indexed by person and by place.

export const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replace(/[øđłßæœı]/g, (letter) => BARE[letter]);
const BARE = { ø: "o", đ: "d", ł: "l", ß: "ss", æ: "ae", œ: "oe", ı: "i" };

export const ordinal = (n) => `${n}${[11, 12, 13].includes(n % 100) ? "th" : ({ 1: "st", 2: "nd", 3: "rd" }[n % 10] ?? "th")}`;

export function indexed(allocation) {
  const people = allocation.agents.map((name, number) => ({ name, number, caption: allocation.captions[number], wants: allocation.wanted?.[number] ?? 1, holds: [], gains: [] }));
  const places = allocation.places.map((place) => ({ ...place, members: [] }));
  for (const [agent, number, sitting, rank, isPinned] of allocation.pairs) {
    const place = places[number];
    const pair = { person: people[agent], place, sitting, rank, isPinned, times: allocation.has_times ? place.sittings[sitting].times : "" };
    pair.person.holds.push(pair);
    place.members.push(pair);
  }
  for (const person of people) person.holds.sort((one, other) => (one.rank || Infinity) - (other.rank || Infinity));
  for (const [agent, number] of allocation.gains) people[agent].gains.push(places[number]);
  for (const { agents } of allocation.broken) for (const agent of agents) people[agent].breaksRule = true;
  return { ...allocation, people, places };
}

/** A place goes by its name, and a person, where the rows go by number or address, by the caption. */
export const titled = ({ name, caption, holds }) => (!caption ? name : holds ? `${caption} (${name})` : `${name} (${caption})`);
export const held = ({ place, times }) => (times ? `${place.name}, ${times}` : place.name);
