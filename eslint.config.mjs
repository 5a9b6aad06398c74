import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import shape from './scripts/eslint-layers.mjs';

const NO_TUPLE_ASSIGNMENT = {
  selector: 'AssignmentExpression[left.type="ArrayPattern"][right.type="ArrayExpression"]',
  message: 'Assign one variable in each statement.',
};
const NO_RETURN_VOID = {
  selector: 'ReturnStatement > UnaryExpression[operator="void"]',
  message: 'Make the call, and then return.',
};

const ASSERTS = 'CallExpression[callee.name=/^expect/]';
const unchecked = (list) =>
  `:not([${list}.callee.name="nonEmpty"], [${list}.elements.0][${list}.elements.0.type!="SpreadElement"])`;
const NO_EMPTY_CLAIMS = [
  'CallExpression[callee.object.name="Math"][callee.property.name=/^(max|min)$/][arguments.length=1]',
  `ForOfStatement[await=false]:has(${ASSERTS})${unchecked('right')}`,
  `CallExpression[callee.property.name="forEach"]:has(:function ${ASSERTS})${unchecked('callee.object')}`,
  `CallExpression[callee.name="expect"] CallExpression[callee.property.name="every"]${unchecked('callee.object')}`,
].map((selector) => ({
  selector,
  message: 'This passes on an empty list. Use greatest, least or nonEmpty, from test/support/nonempty.',
}));

export default defineConfig(
  { ignores: ['dist', '.modules', '.test-env', 'build', 'install', 'log'] },
  js.configs.recommended,
  { rules: { 'no-nested-ternary': 'error' } },
  {
    files: ['src/**/*.{ts,mts}'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { shape },
    rules: {
      'shape/layers': 'error',
      'shape/no-circle': 'error',
      'no-restricted-syntax': ['error', NO_TUPLE_ASSIGNMENT, NO_RETURN_VOID],
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
    },
  },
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
  {
    files: ['{test,bench,scripts}/**/*.ts'],
    extends: [tseslint.configs.recommended],
    rules: { 'no-restricted-syntax': ['error', ...NO_EMPTY_CLAIMS] },
  },
  { files: ['scripts/*.mjs'], languageOptions: { globals: globals.node } },
  { files: ['**/*.js'], languageOptions: { sourceType: 'commonjs', globals: globals.node } },
);
