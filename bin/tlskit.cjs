#!/usr/bin/env node
require('../dist/cli/_launcher.cjs').launch(process.argv[2]);
