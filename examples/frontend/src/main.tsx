import { createRoot } from 'react-dom/client';
import { Articles } from './Articles';

createRoot(document.getElementById('root') as HTMLElement).render(<Articles />);
