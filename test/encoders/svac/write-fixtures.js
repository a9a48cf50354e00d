// Remakes fixtures/svac/random-*: node scripts/run.js test/encoders/svac/write-fixtures.js
import { writeRandomFixtures } from './fixtures.js';

writeRandomFixtures();
