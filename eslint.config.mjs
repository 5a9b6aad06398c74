import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** The folders of src/, lowest first. Each imports only from the rows above its own. */
const LAYERS = [
  ['geometry'],
  ['core'],
  ['array', 'link', 'fusion', 'supervisor', 'tracking'],
  ['estimation', 'receiver'],
  ['pipeline', 'simulation'],
  ['messages', 'health', 'config', 'calibration', 'site'],
  ['ros', 'mavlink', 'recording', 'view'],
  ['report'],
  ['node'],
  ['cli'],
];
const PURE = ['geometry', 'fusion', 'supervisor', 'tracking', 'estimation'];

const NO_TUPLE_ASSIGNMENT = {
  selector: 'AssignmentExpression[left.type="ArrayPattern"][right.type="ArrayExpression"]',
  message: 'Assign one variable in each statement.',
};
const NO_RETURN_VOID = {
  selector: 'ReturnStatement > UnaryExpression[operator="void"]',
  message: 'Make the call, and then return.',
};

function layerRules(folder, level) {
  const barred = LAYERS.slice(level)
    .flat()
    .filter((other) => other !== folder);
  const regex = `^(\\.\\.\\/)+(${[...barred, 'index'].join('|')})(\\/|$)`;
  const message = `${folder}/ imports only from the layers below it; eslint.config.mjs lists them.`;
  const impure = {
    regex: '^(rxjs|node:)',
    message: `${folder}/ is plain objects and functions, with no streams or I/O.`,
  };
  return {
    files: [`src/${folder}/**/*.{ts,mts}`],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [{ regex, message }, ...(PURE.includes(folder) ? [impure] : [])] },
      ],
      'no-restricted-syntax': [
        'error',
        { selector: `ImportExpression[source.value=/${regex.replaceAll('\\/', '\\u002F')}/]`, message },
        NO_TUPLE_ASSIGNMENT,
        NO_RETURN_VOID,
      ],
    },
  };
}

export default defineConfig(
  { ignores: ['dist', '.test-env', 'build', 'install', 'log'] },
  js.configs.recommended,
  { rules: { 'no-nested-ternary': 'error' } },
  {
    files: ['src/**/*.{ts,mts}'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
    },
  },
  LAYERS.flatMap((folders, level) => folders.map((folder) => layerRules(folder, level))),
  {
    files: ['src/**/*.ts'],
    ignores: ['src/core/clock.ts'],
    rules: {
      'no-restricted-properties': [
        'error',
        ...['Date', 'performance'].map((object) => ({ object, property: 'now', message: 'Ask core/clock.' })),
      ],
    },
  },
  { files: ['{test,bench}/**/*.ts'], extends: [tseslint.configs.recommended] },
  { files: ['**/*.js'], languageOptions: { sourceType: 'commonjs', globals: globals.node } },
);
