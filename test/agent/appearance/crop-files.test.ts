import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { listCrops } from '../../../agent/appearance/crops/crop-folder.js';
import { readImage } from '../../../agent/appearance/crops/read-image.js';
import { findFfmpeg } from '../../../agent/video/find-ffmpeg.js';
import { InputError } from '../../../protocol/input-error.js';
import { scratchFolder } from '../../support/baton.js';
import { jpegOf, paint, paintPerson } from '../../support/crops.js';

const ffmpeg = (args: string, input: Uint8Array) =>
  execFileSync(findFfmpeg().path, `-v error ${args} -`.split(' '), { input });
const picture = paint(22, 36, (x, y) => [11 * x, 7 * y, 250 - 4 * (x + y)]);
const encode = (options: string) =>
  ffmpeg(`-f rawvideo -pix_fmt rgb24 -s 22x36 -i - ${options} -f image2pipe`, picture.rgb);
const meanError = (a: Uint8Array, b: Uint8Array) =>
  a.reduce((sum, value, i) => sum + Math.abs(value - b[i]), 0) / b.length;

function read(bytes: Uint8Array | string) {
  const path = join(scratchFolder(), 'crop.jpg');
  writeFileSync(path, bytes);
  return readImage(path);
}

/** An RGB PNG of 2 by 2 pixels, with no valid checksum. `rows` is its pixel data before compression. */
function smallPng(rows: Buffer, { interlaced = false, transparent = '' } = {}) {
  const chunk = (type: string, data: Buffer) => {
    const length = Buffer.alloc(4);
    length.writeUInt32BE(data.length);
    return Buffer.concat([length, Buffer.from(type), data, Buffer.alloc(4)]);
  };
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', Buffer.of(0, 0, 0, 2, 0, 0, 0, 2, 8, 2, 0, 0, Number(interlaced))),
    ...(transparent ? [chunk('tRNS', Buffer.from(transparent, 'hex'))] : []),
    chunk('IDAT', deflateSync(rows)),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}

describe('images', () => {
  it.each([
    ...['sub', 'up', 'avg', 'paeth'].map((filter) => [`png -pred ${filter}`, 0] as const),
    ...['rgba', 'gray', 'ya8', 'pal8', 'monob'].map((format) => [`png -pix_fmt ${format}`, 0] as const),
    ['png -flags +ildct', 0],
    ['png -pix_fmt rgb48be', 1],
    ['mjpeg -q:v 1 -pix_fmt yuvj444p', 1.5],
    ['mjpeg -q:v 1 -pix_fmt yuvj420p', 4],
  ])('%s is read as ffmpeg reads it', (codec, tolerance) => {
    const bytes = encode(`-c:v ${codec}`);
    const image = read(bytes);
    expect([image.widthPx, image.heightPx]).toEqual([22, 36]);
    const expected = ffmpeg('-f image2pipe -i - -f rawvideo -pix_fmt rgb24', bytes);
    expect(meanError(image.rgb, expected)).toBeLessThanOrEqual(tolerance);
  });

  it.each([
    [2, 'hflip'],
    [3, 'hflip,vflip'],
    [4, 'vflip'],
    [5, 'transpose=cclock_flip'],
    [6, 'transpose=clock'],
    [7, 'transpose=clock_flip'],
    [8, 'transpose=cclock'],
  ])('Exif orientation %i is turned as by %s', (orientation, filter) => {
    const exif = `ffe10022 457869660000 4d4d002a00000008 0001 0112000300000001000${orientation}0000 00000000`;
    const stored = jpegOf(picture);
    const parts = [stored.subarray(0, 2), Buffer.from(exif.replaceAll(' ', ''), 'hex'), stored.subarray(2)];
    const image = read(Buffer.concat(parts));
    expect(image.widthPx).toBe(orientation < 5 ? 22 : 36);
    expect(meanError(image.rgb, encode(`-vf ${filter} -c:v rawvideo`))).toBeLessThan(3);
  });

  it('a PNG keeps the colour that it marks as transparent, and may have bytes after its end', () => {
    const row = [0, 10, 20, 30, 40, 50, 60];
    const png = smallPng(Buffer.of(...row, ...row), { transparent: '000a0014001e' });
    expect([...read(Buffer.concat([png, Buffer.from('\r\n')])).rgb]).toEqual([
      ...row.slice(1),
      ...row.slice(1),
    ]);
  });

  it('that cannot be read are named, with the cause', () => {
    const [jpeg, png] = [jpegOf(paintPerson(1, 1)), encode('-c:v png')];
    const huge = Buffer.from(png);
    huge.writeUInt32BE(1e6, 16);
    const cases: [Uint8Array | string, string][] = [
      ['', 'the file is empty'],
      ['<html>', 'neither JPEG nor PNG'],
      [huge, 'limit of 16 megapixels'],
      [smallPng(Buffer.alloc(7)), 'it is cut short'],
      [smallPng(Buffer.alloc(1e6), { interlaced: true }), 'larger than'],
      ...[0.05, 0.5, 0.9].flatMap((share) =>
        [jpeg, png].map((bytes): [Buffer, string] => [bytes.subarray(0, share * bytes.length), 'cut short']),
      ),
    ];
    for (const [bytes, cause] of cases) {
      expect(() => read(bytes)).toThrow(InputError);
      expect(() => read(bytes)).toThrow(new RegExp(`crop.jpg: .*${cause}.*save it again`));
    }
  });
});

describe('a folder of crops', () => {
  function list(...names: string[]) {
    const folder = scratchFolder();
    for (const name of names) {
      if (name.endsWith('/')) mkdirSync(join(folder, name));
      else writeFileSync(join(folder, name), '');
    }
    return listCrops(folder).map(({ person, camera }) => [person, camera]);
  }

  it('takes Market-1501 and Duke names, and passes over what is not a crop', () => {
    const crops = ['0000_c1s1_000151_01.jpg', '0002_c1s1_000451_03.jpg', '0005_c2_f0046985.JPG', '2_C06.png'];
    const others = ['-1_c1s1_000401_03.jpg', 'Thumbs.db', '._0002_c1_1.jpg', 'more/'];
    expect(list(...crops, ...others)).toEqual([
      [null, 1],
      ['2', 1],
      ['5', 2],
      ['2', 6],
    ]);
  });

  it.each([
    [['query/'], /no JPEG or PNG.*query.*not searched/],
    [['1_c1_1.jpg', 'holiday.jpg'], /holiday.jpg: the name gives no person and camera/],
    [['1_c1_1.jpg', '1_c2_1.jpg'], /only one person.*at least 2/],
    [['0000_c1_1.jpg', '0001_c1_1.jpg'], /only one person.*0000 mark junk/],
  ])('%j is refused', (names, message) => {
    expect(() => list(...names)).toThrow(message);
  });
});
