// Cuts C into coloured pieces. It only sorts text, so any text is accepted.
"use strict";

/** @typedef {{kind: string, text: string}} Piece */

const KEYWORDS = ("break case const continue default do else enum extern for goto if inline " +
  "return shared sizeof static struct switch typedef union volatile while _Atomic bool char " +
  "double float int long short signed unsigned void true false NULL").split(" ");

const SYNTAX = new RegExp([
  /(?<comment>\/\/.*|\/\*[^]*?(?:\*\/|$(?![^])))/, /(?<directive>^[ \t]*#[ \t]*\w+)/,
  /(?<literal>"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\b\d\w*)/, /(?<word>\w+)/, /\s+?|[^]/,
].map((part) => part.source).join("|"), "gm");

/** @type {(text: string) => Piece[][]} */
function syntaxLines(text) {
  const lines = [[]];
  for (const match of text.replace(/\n$/, "").matchAll(SYNTAX)) {
    let kind = Object.keys(match.groups).find((name) => match.groups[name]) ?? "";
    if (kind === "word") kind = KEYWORDS.includes(match[0]) ? "keyword" : "";
    match[0].split("\n").forEach((piece, index) => {
      if (index > 0) lines.push([]);
      const last = lines.at(-1).at(-1);
      if (last?.kind === kind) last.text += piece;
      else lines.at(-1).push({kind, text: piece});
    });
  }
  return lines;
}

