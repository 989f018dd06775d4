// The words about one client: what it is doing, and what it holds.

/** The pieces of a file that are not held, numbered from 1. */
function lackingOf(run, file, held) {
  return Array.from({ length: run.fileOf(file).size }, (_, place) => place + 1).filter((number) => !held.has(file + number - 1));
}

/** Rising numbers, as in "3, 7–12". */
function inRanges(numbers) {
  const [starts, ends] = [-1, 1].map((side) => numbers.filter((number, place) => numbers[place + side] !== number + side));
  return firstOf(starts, (start, place) => (start === ends[place] ? start : `${start}–${ends[place]}`)).join(", ");
}

function describeDoings(run, frame, client) {
  const who = () => element("b", "", run.clients[client]);
  const packets = frame.packets.flatMap((packet) => {
    const [place, sender] = [packet.clients.indexOf(client), SENDERS[packet.kind].title(run, packet)];
    if (packet.kind === CLIENT && packet.sender === client) return [[who(), ` sends ${xorOf(run, packet.files)} as a helper`]];
    if (place >= 0) return [[who(), ` listens to ${sender} for ${run.pieceName(packet.wants[place])}`]];
    return hears(packet, client) ? [[who(), ` overhears ${sender}`]] : [];
  });
  const waits = frame.waits.filter((wait) => wait.client === client).map((wait) => describeWait(run, frame, wait));
  if (frame.absent.includes(client)) return [[who(), " is absent: it is not in the cell in this epoch"], ...waits];
  const signal = frame.signals ? [[who(), ` hears the MBS at a signal-to-noise ratio of ${frame.signals[client]} dB`]] : [];
  return [...(packets.length ? packets : [[who(), " gets no packet in this epoch"]]), ...waits, ...signal];
}

function describeChange(run, frame, { since, gained, lost }) {
  const named = (verb, pieces) => pieces.length && `${verb} ${firstOf(pieces, (piece) => run.pieceName(piece)).join(", ")}`;
  const [first, last] = [(since - 1) * run.stride, since * run.stride - 1];
  const when = first < last ? `epochs ${first} to ${last}` : `epoch ${last}${run.realTime ? `, at ${inSeconds(run.times[last])}` : ""}`;
  const what = [named("gained", gained), named("lost", lost)].filter(Boolean).join("; ");
  return element("p", since === frame.index ? "change new" : "change", `Its last change, in ${when}: ${what}.`);
}

/** Of the files in part, those that the client waits for are listed first. */
function describeHoldings(run, frame, client) {
  const { held, change } = run.holdingsOf(client, frame.index) ?? {};
  if (!held) return [element("p", "remark", `The page has room for the Has sets of only the first ${counted(run.holdings.length, "client")}.`)];
  const awaited = frame.waits.filter((wait) => run.inPieces && wait.client === client).map(({ file }) => file);
  const files = new Set([...awaited, ...Int32Array.from(held, (piece) => run.fileOf(piece).first).sort()]);
  const lacks = [...files].map((file) => ({ ...run.fileOf(file), lacking: lackingOf(run, file, held) }));
  const whole = firstOf(lacks.filter(({ lacking }) => !lacking.length), ({ name }) => name).join(", ");
  const all = run.inPieces ? counted(run.library.pieces, "piece") : counted(run.library.files, "file");
  const amount = `${inFigures(held.size)} of ${all} (${inPercent(held.size / run.library.pieces)})`;
  const lead = run.inPieces ? ", with these files whole: " : ": ";
  const inPart = ({ name, size, lacking }) => `Of ${name} it lacks ${lacking.length} of ${counted(size, "piece")}: ${inRanges(lacking)}`;
  return [
    change && describeChange(run, frame, change),
    element("p", "holds", `As the epoch starts, by the MBS's log, it holds ${amount}${whole && lead + whole}.`),
    "unheard" in run.rows[0] && element("p", "remark", "Reports were lost or late in this run, so the log can be behind."),
    listOf("lacks", lacks.filter(({ lacking }) => lacking.length), inPart),
  ];
}

/** The client panel's content. `typed` is what the search field holds. */
function describeClient(run, frame, client, typed) {
  if (client === undefined) {
    const hint = "Type a client's name, or click one on the map, to follow what it holds.";
    return [element("p", "remark", typed ? `This run has no client called “${typed}”.` : hint)];
  }
  const holdings = frame.absent.includes(client) ? [] : describeHoldings(run, frame, client);
  return [listOf("doings", describeDoings(run, frame, client), (parts) => parts), element("div", "", ...holdings)];
}
