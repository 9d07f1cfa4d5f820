import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Problem } from '../model/problem.js'
import { findProgram, Program, type Environment, type Surroundings } from './program.js'

const SHIPPED = new URL('../../deploy/nginx.conf', import.meta.url)
const FIRST_SHIPPED_PORT = 8080

/** What a system's own nginx.conf provides, with every path inside one folder. */
const MAIN = `
daemon off;
pid nginx.pid;
error_log stderr notice;
worker_processes 2;
worker_shutdown_timeout 1s;
events { worker_connections 1024; }
http {
  access_log off;
  error_log stderr error;
  ${['client_body', 'proxy', 'fastcgi', 'scgi', 'uwsgi'].map((it) => `${it}_temp_path ${it};`).join(' ')}
  include chirpy.conf;
}
`

export function findNginx(env: Environment): string {
  const path = findProgram(env, 'nginx')
  if (!path) throw new Problem('nginx is not installed; install it, or run `npm start` instead')
  return path
}

/** nginx on the shipped configuration, with nothing changed but its ports. */
export class Nginx extends Program {
  constructor(private readonly place: Surroundings) {
    // Its notices are on only to learn when it is ready.
    const report: Surroundings['report'] = (name, line) => {
      if (!line.includes('[notice]')) place.report(name, line)
    }
    super('nginx', { ...place, report })
  }

  /** `ports` stand in for 8080 to 8084: its own, the three replicas' and the static server's. */
  async start(ports: number[]): Promise<void> {
    const { folder, env } = this.place
    const site = readFileSync(SHIPPED, 'utf8').replace(/(?<=127\.0\.0\.1:)\d+/g, (port) =>
      String(ports[Number(port) - FIRST_SHIPPED_PORT]),
    )
    writeFileSync(join(folder, 'chirpy.conf'), site)
    writeFileSync(join(folder, 'nginx.conf'), MAIN)
    const args = ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr']
    await this.run(findNginx(env), args, /start worker processes/)
  }
}
