// What the sample provider checks of each request, written by hand as a provider's own code would be.
const STATUSES = ['placed', 'paid', 'shipped'];

const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);
const isText = (value, min = 0, max = Infinity) =>
  typeof value === 'string' && [...value].length >= min && [...value].length <= max;
const isWhole = (value, min, max = Infinity) => Number.isInteger(value) && value >= min && value <= max;
const isEmail = (value) => isText(value) && /^[^@\s]+@[^@\s]+$/.test(value);
const isNote = (note) => note === undefined || note === null || isText(note, 0, 200);
const hasOnly = (value, names) => isObject(value) && Object.keys(value).every((name) => names.includes(name));

export const isStatus = (status) => STATUSES.includes(status);
export const isWholeText = (text, min, max) => /^\d+$/.test(text) && isWhole(Number(text), min, max);

export const isLogin = (body) => isObject(body) && isEmail(body.email) && isText(body.password, 8);

export const isNewOrder = (body) =>
  isObject(body) &&
  hasOnly(body.customer, ['name', 'email']) &&
  isText(body.customer.name, 1) &&
  isEmail(body.customer.email) &&
  Array.isArray(body.lines) &&
  body.lines.length > 0 &&
  body.lines.every((line) => isObject(line) && isWhole(line.productId, 1) && isWhole(line.quantity, 1, 99)) &&
  isNote(body.note) &&
  (body.voucher === undefined || isText(body.voucher));

export const isOrderChange = (body) =>
  hasOnly(body, ['status', 'note']) && (body.status === undefined || isStatus(body.status)) && isNote(body.note);
