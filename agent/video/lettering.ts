// A small font of our own. Not every ffmpeg can draw text or has a font, and this way no name passes through its filters.

/** Each character as five rows of three bits. */
const GLYPHS = new Map(
  `0=75557 1=26227 2=71747 3=71717 4=55711 5=74717 6=74757 7=71111 8=75757 9=75717 A=25755 B=65656 C=34443 D=65556
  E=74647 F=74644 G=34553 H=55755 I=72227 J=11152 K=55655 L=44447 M=57755 N=65555 O=25552 P=65644 Q=25573 R=65655
  S=34216 T=72222 U=55557 V=55552 W=55775 X=55255 Y=55222 Z=71247 -=00700 .=00002 ,=00024 :=02020 _=00007 ==07070
  (=12221 )=42224 <=12421 >=42124 '=22000 %=51245 ?=61202`
    .split(/\s+/)
    .map((entry) => [entry[0], parseInt(entry.slice(2), 8)]),
).set(' ', 0);

const plainCapitals = (text: string): string[] => [
  ...text.normalize('NFKD').replace(/\p{M}/gu, '').toUpperCase(),
];

export function canLetter(text: string): boolean {
  return plainCapitals(text).every((character) => GLYPHS.has(character));
}

/** In capitals, with no accents. A character that the font lacks is a question mark. */
export function glyphsOf(text: string): number[] {
  return plainCapitals(text).map((character) => GLYPHS.get(character) ?? GLYPHS.get('?')!);
}
