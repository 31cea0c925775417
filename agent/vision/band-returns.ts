// Tells a frozen picture that is encoded at a constant bit rate, and so keeps changing a little. A band across it then
// now and again comes back exactly as it was before a keyframe. With a sensor's noise only small patches ever do.

/** Of the bands that are not all one shade. Less notices sooner, and may take a caption for a freeze. */
const LEAST_RETURNED_SHARE = 0.25;
const LEAST_RETURNED_BANDS = 2;
/** A band is renewed when more than this share of its cells change at once, as at a keyframe. */
const RENEWED_SHARE = 0.125;
/** In pictures. A band's states are remembered for so long at most, and so is its last return. */
const MEMORY_PICTURES = 1000;

class Band {
  returnedAtPicture = -Infinity;
  /** How often it has been renewed. */
  private renewals = 0;
  private readonly renewalsByHash = new Map<number, number>();

  see(picture: number, hash: number, isRenewed: boolean): void {
    if (isRenewed) this.renewals++;
    if (this.renewalsByHash.get(hash)! < this.renewals) this.returnedAtPicture = picture;
    if (this.renewalsByHash.size === MEMORY_PICTURES) this.renewalsByHash.clear();
    this.renewalsByHash.set(hash, this.renewals);
  }
}

export class BandReturns {
  /** Whether enough of the picture has lately come back. */
  areMany = false;
  private readonly bands: Band[] = [];
  private readonly lastCells: Uint16Array;
  private pictureCount = 0;

  /** A band whose cells all lie within `shadeSum` of its first is all one shade, and can come back by chance. */
  constructor(
    cellCount: number,
    private readonly shadeSum: number,
  ) {
    this.lastCells = new Uint16Array(cellCount);
  }

  /** Each band has one of `hashes`, and a row of `cells`. */
  see(hashes: Int32Array, cells: Uint16Array): void {
    const { lastCells, shadeSum } = this;
    const [picture, columns] = [++this.pictureCount, cells.length / hashes.length];
    let [patterned, returned] = [0, 0];
    for (let row = 0, first = 0; row < hashes.length; row++, first += columns) {
      let [changed, isPatterned] = [0, false];
      for (let cell = first; cell < first + columns; cell++) {
        if (cells[cell] !== lastCells[cell]) changed++;
        isPatterned ||= Math.abs(cells[cell] - cells[first]) > shadeSum;
      }
      if (!isPatterned) continue;
      const band = (this.bands[row] ??= new Band());
      band.see(picture, hashes[row], changed > RENEWED_SHARE * columns);
      patterned++;
      if (picture - band.returnedAtPicture < MEMORY_PICTURES) returned++;
    }
    lastCells.set(cells);
    this.areMany = returned >= Math.max(LEAST_RETURNED_BANDS, LEAST_RETURNED_SHARE * patterned);
  }

  /** Something has moved. */
  forget(): void {
    this.bands.length = 0;
    this.areMany = false;
  }
}
