// Runs tlskit with these arguments, then saves the code that the run compiled.
const { writeFileSync } = require('node:fs');
const { launch, cachePath } = require('../dist/cli/_launcher.cjs');

const script = launch(process.argv[2]);
process.on('exit', () => writeFileSync(cachePath(process.argv[2]), script.createCachedData()));
