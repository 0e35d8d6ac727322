// ESLint's rules for all the project's JavaScript. Paths are from the root of the repository.

const js = require('@eslint/js');
const globals = require('globals');

module.exports = [
  js.configs.recommended,
  {
    linterOptions: { reportUnusedDisableDirectives: 'error' },
    rules: {
      'array-callback-return': 'error',
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      'no-eval': 'error',
      'no-implied-eval': 'error',
      'no-unused-vars': ['error', { argsIgnorePattern: '^_', varsIgnorePattern: '^_' }],
      'no-use-before-define': ['error', { functions: false, variables: false }],
      'no-var': 'error',
      'prefer-const': 'error',
    },
  },
  {
    files: ['internal/web/page/**'],
    languageOptions: { globals: globals.browser },
    rules: {
      'no-console': 'error',
      // A missing import or parameter would quietly fall back on these.
      'no-restricted-globals': ['error', 'close', 'confirm', 'event', 'length', 'name', 'open', 'status', 'top'],
      'no-restricted-properties': ['error',
        ...['innerHTML', 'outerHTML', 'insertAdjacentHTML'].map(property => ({ property, message: 'Make elements with h, so that text stays text.' }))],
    },
  },
  {
    files: ['e2e/page/*.js'], // the Go tests call its functions
    languageOptions: { sourceType: 'script', globals: globals.browser },
    rules: { 'no-redeclare': ['error', { builtinGlobals: false }], 'no-unused-vars': ['error', { vars: 'local', argsIgnorePattern: '^_' }] },
  },
  {
    files: ['bench/node-red/*.js', '**/*.cjs'],
    languageOptions: { sourceType: 'commonjs', globals: { ...globals.node, msg: 'readonly' } },
  },
];
