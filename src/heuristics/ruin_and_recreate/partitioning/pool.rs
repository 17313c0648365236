//! The feasible routes that the search has come across, with the best order for each set of nodes.

use hashbrown::HashMap;

/// When it is full, the half from the worse plans is forgotten.
const MAX_ROUTES: usize = 40_000;

pub struct StoredRoute {
    pub class: usize,
    pub customers: Vec<u32>,
    /// What it costs more than an idle vehicle.
    pub cost: f64,
    /// The cost of the best plan that it was part of.
    pub plan_cost: f64,
    key: u64,
}

pub struct Pool {
    routes: Vec<StoredRoute>,
    index_of: HashMap<u64, usize>,
    /// Random numbers by node, whose sum stands for a set. A collision only loses a route.
    node_keys: Vec<u64>,
}

impl Pool {
    pub fn new(n: usize, random: &mut fastrand::Rng) -> Self {
        Self {
            routes: Vec::new(),
            index_of: HashMap::new(),
            node_keys: (0..n).map(|_| random.u64(..)).collect(),
        }
    }

    pub fn add(&mut self, class: usize, customers: &[u32], cost: f64, plan_cost: f64) {
        let keys = customers.iter().map(|&node| self.node_keys[node as usize]);
        let key = keys.fold(class as u64, u64::wrapping_add);
        if let Some(&index) = self.index_of.get(&key) {
            let known = &mut self.routes[index];
            known.plan_cost = known.plan_cost.min(plan_cost);
            if cost < known.cost {
                (known.customers, known.cost) = (customers.to_vec(), cost);
            }
            return;
        }
        if self.routes.len() == MAX_ROUTES {
            self.keep_best(MAX_ROUTES / 2);
        }
        self.index_of.insert(key, self.routes.len());
        self.routes.push(StoredRoute {
            class,
            customers: customers.to_vec(),
            cost,
            plan_cost,
            key,
        });
    }

    fn keep_best(&mut self, count: usize) {
        self.routes
            .sort_by(|a, b| a.plan_cost.total_cmp(&b.plan_cost));
        self.routes.truncate(count);
        let keys = self.routes.iter().map(|route| route.key);
        self.index_of = keys.zip(0..).collect();
    }

    pub fn routes(&self) -> &[StoredRoute] {
        &self.routes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_keeps_the_cheapest_order_and_prefers_the_best_plans() {
        let mut pool = Pool::new(5, &mut fastrand::Rng::with_seed(0));
        pool.add(0, &[1, 2], 9.0, 50.0);
        pool.add(0, &[3, 4], 5.0, 40.0);
        pool.add(1, &[1, 2], 1.0, 60.0);
        pool.add(0, &[2, 1], 7.0, 70.0);
        pool.keep_best(2);
        let routes = pool.routes().iter();
        let kept: Vec<_> = routes
            .map(|route| (&route.customers[..], route.cost))
            .collect();
        assert_eq!(kept, [(&[3, 4][..], 5.0), (&[2, 1], 7.0)]);
    }
}
