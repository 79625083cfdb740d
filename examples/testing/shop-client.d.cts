export function shopClient(url: string, send?: typeof fetch): { isPaid(id: number): Promise<boolean> };
