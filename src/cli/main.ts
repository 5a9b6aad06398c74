#!/usr/bin/env node
// The executable. The manual and users' scripts name its place in dist/.
import '../app/cli/main';
