//! What an encoding has shown of its routes.

pub struct Shape {
    /// By place: it may be left out. No place is visited twice.
    pub is_optional: Vec<bool>,
    /// The place at which every route starts and ends. A closed tour may have none.
    pub depot: Option<usize>,
    /// By vehicle: its route is never empty. With several layers, each vehicle is one of them.
    pub must_leave: Vec<bool>,
    /// By layer: the sites at which a route starts and ends.
    pub depot_sites: Vec<[usize; 2]>,
    /// Each layer has one site for each place, as `Leg::between` numbers them.
    pub has_sites_by_place: bool,
    /// The number of the first node, if there is one vehicle.
    pub first: i64,
    /// The constraints that say no more than that the routes have this shape.
    pub structure: Vec<usize>,
}

impl Shape {
    /// With a site for each place, and the depot as the last of those.
    pub fn by_place(
        mut is_optional: Vec<bool>,
        layers: usize,
        must_leave: Vec<bool>,
        structure: Vec<usize>,
    ) -> Self {
        let depot = is_optional.len();
        is_optional.push(false);
        let site = |layer: usize| [layer * (depot + 1) + depot; 2];
        Self {
            is_optional,
            depot: Some(depot),
            must_leave,
            depot_sites: (0..layers).map(site).collect(),
            has_sites_by_place: true,
            first: 0,
            structure,
        }
    }

    pub fn places(&self) -> usize {
        self.is_optional.len()
    }

    pub fn vehicles(&self) -> usize {
        self.must_leave.len()
    }

    /// Whether the vehicle's route cannot be empty.
    pub fn always_leaves(&self, vehicle: usize) -> bool {
        let is_needed = self.customers().any(|place| !self.is_optional[place]);
        self.must_leave[vehicle] || (self.vehicles() == 1 && is_needed)
    }

    pub fn customers(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        let depot = self.depot;
        (0..self.places()).filter(move |&place| Some(place) != depot)
    }
}
