import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { type Build, readJson, ROOT } from '../support/build.js';
import { add, type Surface } from './surface.js';

const OPTIONS: ts.CompilerOptions = {
  strict: true,
  skipLibCheck: true,
  module: ts.ModuleKind.NodeNext,
  target: ts.ScriptTarget.ES2022,
  types: ['node'],
  typeRoots: [join(ROOT, 'node_modules/@types')],
};

/** A program gets these from the library and never writes one out, so they may gain keys that have defaults. */
const MADE_BY_THE_LIBRARY = ['Site'];

/** Makes `folder` a project that has this build installed. */
export function install(build: Build, folder: string) {
  mkdirSync(join(folder, 'node_modules'), { recursive: true });
  symlinkSync(build.root, join(folder, 'node_modules/baton-cam'));
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }\n');
}

/** Writes the JavaScript beside each file, and gives the errors. */
export function compile(files: string[]) {
  const program = ts.createProgram(files, OPTIONS);
  program.emit();
  return ts.getPreEmitDiagnostics(program).map(({ file, start = 0, messageText }) => {
    const line = file?.text.split('\n')[file.getLineAndCharacterOfPosition(start).line];
    return `${line?.trim().slice(0, 60)}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`;
  });
}

/** Whether a program reads values of a type, or writes them. */
type Use = 'read' | 'write';

/**
 * The library's types, spelt out with no name from inside it. `assignments` is a program that compiles for as
 * long as each can be used as it is now. `surface` has each name and choice, as assignment overlooks the loss of
 * an optional key.
 */
export function describeLibrary(build: Build) {
  const manifest = readJson(build.root, 'package.json');
  const entry = join(build.root, manifest.exports['.'].types);
  const program = ts.createProgram([entry], OPTIONS);
  const checker = program.getTypeChecker();
  const exported = checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)!)!)
    .map(
      (symbol) =>
        [
          symbol.name,
          symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol,
        ] as const,
    );
  const named = new Map(
    exported.flatMap(([name, symbol]) =>
      symbol.flags & ts.SymbolFlags.Type ? [[checker.getDeclaredTypeOfSymbol(symbol), name] as const] : [],
    ),
  );
  const uses = new Map([...named.keys()].map((type) => [type, new Set<Use>()]));
  const surface: Surface = Object.fromEntries(
    Object.keys(manifest.exports).map((path) => [`import ${path}`, {}]),
  );

  const isBuiltIn = (symbol?: ts.Symbol) =>
    symbol?.declarations?.some((node) =>
      /\/(typescript\/lib|@types\/node)\//.test(node.getSourceFile().fileName),
    );

  function spell(type: ts.Type, path: string, use: Use): string {
    surface[path] ??= {};
    const whole = type.aliasSymbol?.name === 'Pick' && named.get(type.aliasTypeArguments![0]);
    if (whole && use === 'write' && MADE_BY_THE_LIBRARY.includes(whole))
      return `Pick<baton.${whole}, ${checker.typeToString(type.aliasTypeArguments![1])}>`;
    if (!named.has(type)) return spellOut(type, path, use);
    uses.get(type)!.add(use);
    return `baton.${named.get(type)}`;
  }

  function spellOut(type: ts.Type, path: string, use: Use): string {
    if (type.isUnion())
      return [...new Set(type.types.map((form) => `${spell(form, path, use)}`))].join(' | ');
    if (type.isLiteral()) add(surface, path, 'has', type.value);
    // A reader must expect new choices, except of the `state` that tells one form of a message from another.
    if (type.isStringLiteral() && use === 'read' && !path.endsWith('.state')) return 'string';
    if (!(type.flags & ts.TypeFlags.Object) && !type.isIntersection()) return checker.typeToString(type);
    const { target } = type as ts.TypeReference;
    const inner = target ? checker.getTypeArguments(type as ts.TypeReference) : [];
    if (checker.isTupleType(type)) {
      const items = inner.map((item, at) => spell(item, `${path}[${at}]`, use));
      return `${(target as ts.TupleType).readonly ? 'readonly ' : ''}[${items.join(', ')}]`;
    }
    if (type.symbol?.flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.Class) && isBuiltIn(type.symbol)) {
      const given = inner
        .slice(0, target?.typeParameters?.length)
        .map((item) => spell(item, `${path}[]`, use));
      return given.length > 0 ? `${type.symbol.name}<${given.join(', ')}>` : type.symbol.name;
    }
    const [call, construct] = [type.getCallSignatures(), type.getConstructSignatures()];
    if (call.length + construct.length > 0) {
      const forms = [
        ...call.map((signature) => `(${spellSignature(signature, path, use)})`),
        ...construct.map((signature) => `(new ${spellSignature(signature, path, use)})`),
      ];
      return forms.join(' & ');
    }
    const members = type.getProperties().map((key) => {
      const optional = key.flags & ts.SymbolFlags.Optional ? '?' : '';
      return `${JSON.stringify(key.name)}${optional}: ${spell(checker.getTypeOfSymbol(key), `${path}.${key.name}`, use)};`;
    });
    const indexed = type.getStringIndexType();
    if (indexed) members.push(`[key: string]: ${spell(indexed, `${path}.NAME`, use)};`);
    return `{\n${members.join('\n')}\n}`;
  }

  function spellSignature(signature: ts.Signature, path: string, use: Use) {
    const parameters = signature.parameters.map((parameter, at) => {
      const optional = checker.isOptionalParameter(parameter.valueDeclaration as ts.ParameterDeclaration)
        ? '?'
        : '';
      const type = spell(
        checker.getTypeOfSymbol(parameter),
        `${path}(${at + 1})`,
        use === 'read' ? 'write' : 'read',
      );
      return `${parameter.name.replace(/^__\d+$/, 'options')}${optional}: ${type}`;
    });
    return `(${parameters.join(', ')}) => ${spell(signature.getReturnType(), `${path}()`, use)}`;
  }

  const lines = exported
    .filter(([, symbol]) => symbol.flags & ts.SymbolFlags.Value)
    .map(
      ([name, symbol]) =>
        `export const ${name}: ${spell(checker.getTypeOfSymbol(symbol), name, 'read')} = baton.${name};`,
    );
  // Spelling one type out can show another use of the next.
  const done = new Set<string>();
  const spellUses = () => {
    const before = done.size;
    for (const [type, name] of named) {
      for (const use of uses.get(type)!) {
        if (done.has(use + name) || (use === 'write' && MADE_BY_THE_LIBRARY.includes(name))) continue;
        done.add(use + name);
        surface[name] ??= {};
        const forms = [`baton.${name}`, spellOut(type, name, use)];
        const [from, to] = use === 'read' ? forms : forms.reverse();
        lines.push(`export const ${use}${name} = (value: ${from}): ${to} => value;`);
      }
    }
    if (done.size > before) spellUses();
  };
  spellUses();
  for (const found of uses.values()) if (found.size === 0) found.add('read');
  spellUses();
  return { surface, assignments: `import * as baton from 'baton-cam';\n\n${lines.join('\n\n')}\n` };
}
