// Inside `troth/browser`, the name `Buffer` means this one. The page's globals stay as they are.
export { Buffer } from 'buffer';
