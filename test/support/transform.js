// Jest's sandbox has no dynamic import without an experimental flag, and all that we import late is CommonJS too.
module.exports = {
  process: (code) => ({ code: code.replace(/\bimport\(('[^']+')\)/g, 'Promise.resolve(require($1))') }),
};
