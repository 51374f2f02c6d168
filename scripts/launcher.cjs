// Copied to dist/cli/_launcher.cjs. It runs the bundle for the command, from V8's code cache where the build made one.
const { existsSync, readFileSync } = require('node:fs');
const { Script } = require('node:vm');

/** Bytecode is only safe on the very Node that made it. Any other compiles the source, which is slower. */
const cachePath = (name) => `${__dirname}/${name}.${process.version}-${process.platform}-${process.arch}.cache`;

/** Gives the script, which the build takes the cache from. */
function launch(command) {
  const name = /^[a-z]+$/.test(command) && existsSync(`${__dirname}/${command}.cjs`) ? command : 'all';
  const filename = `${__dirname}/${name}.cjs`;
  const cachedData = existsSync(cachePath(name)) ? readFileSync(cachePath(name)) : undefined;
  const script = new Script(readFileSync(filename, 'latin1'), { filename, cachedData });
  script.runInThisContext()(require, filename);
  return script;
}

module.exports = { launch, cachePath };
